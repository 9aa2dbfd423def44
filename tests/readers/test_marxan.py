import tracemalloc

import pytest

from subdiv import read_marxan

FILES = {
    "pu.dat": "id,cost,status\n1,2.5,0\n2,4,2\n3,1,3\n9,7,1\n",
    "spec.dat": "id,prop,target,spf,name\n10,0.5,0,2,Heath\n20,0,3,5,Owl\n",
    "puvspr.dat": "species,pu,amount\n10,1,4\n10,2,1\n10,3,3\n20,2,6\n20,1,1.5\n",
}


def project(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def check(reserve):
    assert reserve.costs == {1: 2.5, 2: 4, 3: 1, 9: 7}
    assert (reserve.required, reserve.forbidden) == ({2}, {3})
    values = [reserve.objective(plan) for plan in ({9}, {1}, {2}, {1, 2})]
    assert values == pytest.approx([0, 2 + 5 * 1.5 / 3, 2 * 1 / 4 + 5, 7])


def test_targets_weights_costs_and_locks(tmp_path):
    check(read_marxan(project(tmp_path, FILES)))


def test_tabs_capitals_and_the_input_folder(tmp_path):
    project(
        tmp_path / "Input", {name.upper(): text.upper().replace(",", "\t") for name, text in FILES.items()}
    )
    check(read_marxan(tmp_path))


def test_the_files_that_input_dat_names(tmp_path):
    project(tmp_path / "my data", {f"new_{name}": text for name, text in FILES.items()})
    settings = (
        "BLM 1\nINPUTDIR .\\my data\nPUNAME new_pu.dat\nSPECNAME new_spec.dat\nPUVSPRNAME new_puvspr.dat\n"
    )
    check(read_marxan(project(tmp_path, {"input.dat": settings})))


def test_absent_columns_take_their_defaults(tmp_path):
    files = {"pu.dat": "id,xloc\n1,5\n2,6\n3,7\n", "spec.dat": "id,target,sepnum\n10,8,0\n20,3,0\n"}
    reserve = read_marxan(project(tmp_path, FILES | files))
    assert (reserve.costs, reserve.required) == ({1: 1, 2: 1, 3: 1}, set())
    assert reserve.objective({1}) == pytest.approx(4 / 8 + 1.5 / 3)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "spec.dat",
            "10,0.5",
            "10,0.75",
            "feature 10 is 6, but the units that are not locked out hold only 5",
        ),
        ("spec.dat", "Owl\n", "Owl\n30,0,2,1,Bat\n", "feature 30 is 2, but .* hold only 0"),
        ("spec.dat", "spf", "targetocc", "'targetocc' changes the problem"),
        ("spec.dat", "prop,target", "type,sepdistance", "'prop' or 'target'"),
        (
            "spec.dat",
            "\n10,0.5,0,2,Heath\n20",
            "\n11,0.5,0,2,Heath\n21",
            r"names only \[10, 20\], which .*spec.dat lacks",
        ),
        ("spec.dat", "20,0,3", "20,-1,NA", r"features \[20\] have no 'prop' or 'target'"),
        ("spec.dat", "spf", "fpf", "the column 'fpf'"),
        ("pu.dat", "cost", "costs", r"the column 'costs'.*ignore=\['costs'\]"),
        ("pu.dat", "cost", "cost_ha", "the column 'cost_ha'"),
        ("pu.dat", "status", "locked", "the column 'locked'"),
        ("pu.dat", "cost", "", "the column '' could be its 'cost'"),
        ("pu.dat", "status", "", "the column '' could be its 'status'"),
        ("pu.dat", "9,7,1", "01,7,1", "line 5: .*repeats"),
        ("pu.dat", "9,7,1", "9,,1", "line 5: .*nothing in column 'cost'"),
        ("puvspr.dat", "species,pu,amount", "id,10,20", "a row for each feature, unit and amount"),
        ("pu.dat", "3,1,3\n", "", r"names \[3\], which .*pu.dat lacks"),
        ("pu.dat", "9,7,1", "9,7,4", r"units \[9\] must be 0, 1, 2 or 3"),
        ("pu.dat", "9,7,1", "1,7,1", "line 5: .*repeats"),
        ("puvspr.dat", "10,2,1", "10,2,-1", "line 3: .*'10', '2'.* at least 0"),
    ],
)
def test_a_fault_is_refused_by_name(tmp_path, name, old, new, message):
    with pytest.raises(ValueError, match=message):
        read_marxan(project(tmp_path, FILES | {name: FILES[name].replace(old, new)}))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"pu\.dat"):
        read_marxan(tmp_path)


@pytest.mark.parametrize(
    "setting",
    [
        "BLM 1000\nBOUNDNAME edges.dat",
        "blm\t1.0E-0003\nCONNECTIONNAME flows.dat",
        "CM 2\nBOUNDNAME edges.dat",
        "BLOCKDEFNAME blocks.dat",
        "COSTTHRESH 5.0E+0001",
        "ZONESNAME zones.dat",
        "PENALTYNAME penalties.dat",
        "INPUTDIR C:\\Projects\\tables",
    ],
)
def test_a_setting_that_changes_the_problem_is_refused_unless_ignored(tmp_path, setting):
    project(tmp_path, FILES | {"input.dat": f"General Parameters\n{setting}\n"})
    name = setting.split()[0]
    with pytest.raises(ValueError, match=rf"input\.dat, line 2: .*ignore=\['{name.upper()}'\]"):
        read_marxan(tmp_path)
    check(read_marxan(tmp_path, ignore=[name]))


def test_ignoring_one_setting_leaves_the_others_refused(tmp_path):
    project(tmp_path, FILES | {"input.dat": "BLM 3\nCOSTTHRESH 9\nBOUNDNAME bound.dat\n"})
    for ignored, refused in ("BLM", "COSTTHRESH"), ("COSTTHRESH", "BLM"):
        with pytest.raises(ValueError, match=f": {refused} "):
            read_marxan(tmp_path, ignore=ignored)


def test_settings_that_leave_the_problem_alone_are_passed_over(tmp_path):
    settings = (
        "Cost Threshold\nCOSTTHRESH  0.00000000000000E+0000\nBLM 0\nBOUNDNAME bound.dat\nPROP 0.5\n"
        "SCENNAME run\nMISSLEVEL 0.95\nMATRIXSPORDERNAME sporder.dat\nBLOCKDEFNAME NULL\nINPUTDIR .\n"
    )
    check(read_marxan(project(tmp_path, FILES | {"input.dat": settings})))


@pytest.mark.parametrize("names", [("input_a.dat", "input_b.dat"), ("cheap.dat", "dear.dat")])
def test_one_of_several_scenarios_is_named_by_its_path(tmp_path, names):
    scenarios = dict(zip(names, ["PUNAME pu.dat\n", "PUNAME dear_pu.dat\n"], strict=True))
    project(tmp_path, FILES | scenarios | {"dear_pu.dat": FILES["pu.dat"].replace("2.5", "80")})
    with pytest.raises(ValueError, match=rf"{names[0]}.*{names[1]}"):
        read_marxan(tmp_path)
    check(read_marxan(tmp_path / names[0]))
    assert read_marxan(tmp_path / names[1]).costs[1] == 80
    (tmp_path / names[0]).unlink()
    assert read_marxan(tmp_path).costs[1] == 80


def test_a_path_that_is_no_project_is_refused(tmp_path):
    project(tmp_path, FILES)
    with pytest.raises(ValueError, match=r"is not Marxan's input\.dat"):
        read_marxan(tmp_path / "pu.dat")
    with pytest.raises(FileNotFoundError, match=r"input_c\.dat"):
        read_marxan(tmp_path / "input_c.dat")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("spec.dat", "id,prop,target,spf\n10,0.5,-1,2\n20,-1,3,5\n"),
        ("spec.dat", "id,prop,target,spf,type,sepnum\n10,0.5,,2,1,-1\n20,,3,5,1,-1\n"),
        ("pu.dat", "id\tcost\tstatus\n1\t2.500\t0\n2\t4.000\t2\n3\t1.000\t3\n9\t7.000\t1\n"),
        ("puvspr.dat", FILES["puvspr.dat"].replace("species,pu", "featid,puid")),
        ("puvspr.dat", FILES["puvspr.dat"].replace("species,pu,amount", "habitat,unit,area")),
        ("puvspr.dat", FILES["puvspr.dat"].replace("species,pu,amount\n", "")),
        ("spec.dat", FILES["spec.dat"].replace("10,", "010,").replace("20,", "2e+01,")),
        ("puvspr.dat", FILES["puvspr.dat"].replace("10,1,", "10.0,01,")),
        ("pu.dat", "id;cost;status\n1;2.500;0\n2;4;2\n3;1;3\n9;7;1\n"),
        ("pu.dat", "id;cost;status\n1;2,5;0\n2;4;2\n3;1;3\n9;7;1\n"),
        ("pu.dat", "id,area,cost,status,owner\n1,8,2.5,0,a\n2,8,4,2,b\n3,8,1,3,c\n9,8,7,1,d\n"),
        ("spec.dat", "id,prop,target,spf,iucn\n10,0.5,0,2,4\n20,0,3,5,1\n"),
        ("puvspr.dat", FILES["puvspr.dat"].replace("\n", ",7\n").replace("amount,7", "amount,year")),
        ("input.dat", "Name of this run: the second\nBLM is the boundary length modifier\nFilename list\n"),
        ("input.dat", "BLM 5\n"),
        ("puvspr.dat", "puid,featid,amount\n1,10,4\n2,10,1\n3,10,3\n2,20,6\n1,20,1.5\n"),
    ],
)
def test_another_spelling_gives_the_same_problem(tmp_path, name, text):
    check(read_marxan(project(tmp_path, FILES | {name: text})))


def test_a_feature_that_has_no_row_of_its_own_is_left_out(tmp_path):
    with pytest.warns(UserWarning, match=r"left out the features \[30\]"):
        check(read_marxan(project(tmp_path, FILES | {"puvspr.dat": FILES["puvspr.dat"] + "30,9,4\n"})))


def test_a_share_of_a_feature_that_is_nowhere_is_always_met(tmp_path):
    reserve = read_marxan(project(tmp_path, FILES | {"spec.dat": FILES["spec.dat"] + "30,0.5,-1,-1,\n"}))
    assert (reserve.objective({9}), reserve.objective({1, 2})) == (1, 8)
    assert reserve.names == {10: "Heath", 20: "Owl", 30: "30"}


def test_units_may_have_only_their_ids(tmp_path):
    reserve = read_marxan(project(tmp_path, FILES | {"pu.dat": "id\n1\n2\n3\n"}))
    assert (reserve.costs, reserve.locations) == ({1: 1, 2: 1, 3: 1}, None)


def test_the_units_keep_their_locations(tmp_path):
    reserve = read_marxan(project(tmp_path, FILES | {"pu.dat": "id,yloc,xloc\n3,-42.5,147\n1,0,1\n2,0,2\n"}))
    assert reserve.locations.loc[3].to_dict() == {"xloc": 147, "yloc": -42.5}


@pytest.mark.parametrize(
    ("name", "column"),
    [("pu.dat", "prob"), ("spec.dat", "target2"), ("puvspr.dat", "prob")],
)
def test_a_column_is_refused_unless_ignored(tmp_path, name, column):
    text = FILES[name].replace("\n", ",0.5\n").replace(",0.5\n", f",{column}\n", 1)
    with pytest.raises(ValueError, match=f"'{column}'.*ignore="):
        read_marxan(project(tmp_path, FILES | {name: text}))
    check(read_marxan(tmp_path, ignore=[column]))


@pytest.mark.parametrize(("folder", "setting"), [("input", ""), ("tables", "INPUTDIR tables\n")])
def test_the_folder_of_the_tables_keeps_the_settings_above_it(tmp_path, folder, setting):
    project(tmp_path, {"input.dat": f"{setting}BLM 2\nBOUNDNAME bound.dat\n"})
    with pytest.raises(ValueError, match="BLM 2 changes the problem"):
        read_marxan(project(tmp_path / folder, FILES))
    check(read_marxan(tmp_path / folder, ignore=["BLM"]))
    check(read_marxan(project(tmp_path / "another project", FILES)))


def test_the_advice_of_an_error_can_be_followed(tmp_path):
    german = {name: text.replace(",", ";").replace(".", ",") for name, text in FILES.items()}
    project(tmp_path, german | {"pu.dat": german["pu.dat"].replace("2,5", "2,500")})
    with pytest.raises(ValueError, match=r"2\.5 \(decimal=','\)"):
        read_marxan(tmp_path)
    check(read_marxan(tmp_path, decimal=","))


def test_memory_grows_with_the_amounts_and_not_with_units_times_features(tmp_path, monkeypatch):
    monkeypatch.setattr("subdiv.readers.source.MAX_BYTES", 10**6)  # Reading reserves that much.
    n, m = 10_000, 1000
    files = {
        "pu.dat": "id,cost\n" + "".join(f"{i},1\n" for i in range(n)),
        "spec.dat": "id,prop\n" + "".join(f"{j},0.5\n" for j in range(m)),
        "puvspr.dat": "species,pu,amount\n" + "".join(f"{i % m},{i},2\n" for i in range(n)),
    }
    tracemalloc.start()
    reserve = read_marxan(project(tmp_path, files))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n * m / 3
    assert (reserve.targets[7], reserve.amounts.loc[1007, 7], reserve.amounts.loc[1008, 7]) == (10, 2, 0)
