// `./run_all.sh --docs` typesets this. Every result is read from data/results/ and figures/.
#import "results.typ": *

#let title = "[Re] Diversifying greedy sampling and evolutionary diversity optimisation for constrained monotone submodular functions"
#let citation = yaml("/CITATION.cff")
#let authors = citation.authors.map(author => author.name)
#set document(title: title, author: authors, date: none)
#set page(paper: "a4", margin: (x: 2.3cm, y: 2.3cm), numbering: "1")
#set text(size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true)
#set heading(numbering: "1.1")
#show heading: set block(above: 1.3em, below: 0.8em)
#show heading.where(level: 1): set text(size: 12.5pt)
#show heading.where(level: 2): set text(size: 11pt)
#set table(stroke: none, inset: (x: 5pt, y: 3pt))
#set table.hline(stroke: 0.7pt)
#show table: set text(size: 9pt, hyphenate: false)
#show table: set par(justify: false)
#show figure: set block(spacing: 1.4em)
#show figure.caption: set text(size: 9pt)
#show figure.caption: set align(left)
// Roman numerals keep our tables apart from the paper's Tables 1 to 4.
#show figure.where(kind: table): set figure(numbering: "I")
#show figure.where(kind: table): set figure.caption(position: top)

#let R = result("replication")
#let S = result("replication_settings")
#let N = result("replication_noise")
#let O = result("operators")
#let D = result("diversify_summary")
#let (T1, T2, T3, T4) = ("1", "2", "3", "4").map(table => D.tables.at(table))
#let written = R.at("as written")
#let brief = R.at("10·m iterations")
#let KEPT = "f(S) kept from the winner"
#let kept = S.at("Table 3").at(KEPT)
#let meeting(constraint) = percent(N.at(constraint).meeting / N.at(constraint).solutions)
#let rival = T4.at("strongest rival")
#let long = R.at("ten million")
#let gain = [#count(long.at("least gain")) to #count(long.at("greatest gain")) bits]
#let C = result("certificates_timing")
#let shares = csv("/data/published_tables.csv", row-type: dictionary).filter(r => r.table == "4").map(r => (
  number(r.divea_entropy_mean) / number(row("certificates", r.m, r.mu).at("best run"))
))
#let share = [#percent(calc.min(..shares), digits: 0) to #percent(calc.max(..shares), digits: 0)]

#align(center)[
  #par(justify: false, text(size: 16pt, weight: "bold", hyphenate: false, title))
  #authors.join(", ") \
  #text(size: 9pt)[The article of the `subdiv` compendium, version #citation.version. Not peer reviewed.]
]

#pad(x: 1cm, y: 0.4em)[
  #set text(size: 9.5pt)
  *Abstract.* We replicate Neumann, Bossek and Neumann (GECCO 2021), who compute many different good solutions to a
  submodular problem by greedy sampling and then an evolutionary algorithm, DIVEA. We have three findings. *First, their
  main result holds, but their tables need other settings than their text gives.* With settings that we inferred, DIVEA is
  more diverse than sampling in #R.at("marks holding") of #R.marks cases, and #R.reproduced of the #R.means published means
  reproduce. *Second, when quality is only estimated, DIVEA keeps solutions that were merely lucky.* For influence under a
  cost limit, #meeting("knapsack") of its solutions in our runs meet the promised quality when measured again. *Third, much
  more diversity is possible.* For coverage under a cost limit, the published entropies are #share of the best that our tabu
  search, `diversify`, finds at the same quality. We also bound what any method can reach, and
  measure what diversity is worth: much if plans cannot be repaired, and little if they can. The paper's theorems stand after
  short repairs, and we sharpen one. One command regenerates every result, and this article from them.
]

= Introduction

A planner who asks where to put ten sensors seldom wants one answer. The model leaves things out, so it may help to see
several plans that are all good and differ as much as they can; @worth measures when it does. Neumann, Bossek and Neumann @paper, from here on _the
paper_, pose this problem for monotone submodular objectives. They give two sampling algorithms with guarantees, an
evolutionary algorithm, five theorems and four tables of experiments. A preprint appeared under another title @preprint; we
replicate the conference version.

We ask three questions. Do the tables reproduce from the text? Do the theorems and the claims hold? And how far are the
paper's populations from the best possible? @reproduces answers the first two, and @distance the third. We are independent of
the authors and have not consulted them. We had none of their code, and only an extracted text of the paper, so an apparent slip may be a fault of our copy. Tables 1 to 4 always
mean the paper's; ours have Roman numerals.

= Related work

*One solution.* Under a size limit, greedy selection with partial enumeration has the best guarantee that its number of
evaluations allows @greedy. Kempe, Kleinberg and Tardos @influence use submodularity to give greedy a guarantee for the
spread of influence in a network, which is one of the paper's two objectives. For the other, maximum coverage
under a budget, the paper refers to Khuller, Moss and Naor.

*Evolutionary diversity optimisation* keeps a population above a quality threshold and maximises its diversity. Entropy has
served as that measure for travelling salesperson tours @tours and for knapsack packings @packings. The latter work also
biases mutation and crossover by how often the population uses an item, an idea that we try in @operators. Neumann, Antipov
and Neumann @pareto give a successor to DIVEA. It treats the constraint as a second objective, keeps a second population for
diversity, and is reported to outperform DIVEA. Do, Guo, Neumann and Neumann @matroid give two greedy algorithms with
guarantees on both value and diversity under a matroid constraint. We do not compare with these two methods, so our
lead over DIVEA says nothing about them.

*Solvers.* Planners generate alternatives with hop-skip-jump @hsj, which solves a model again and again for a solution that
meets the targets and is far from the earlier ones. One of our rivals is a relative of it. Integer programming solvers also
keep _solution pools_, such as the $n$ best solutions within a gap of the optimum @pool. In conservation planning, prioritizr
returns such portfolios, by cuts, by shuffling or from a solver's pool @prioritizr. The paper has a wider survey.

= The problem and the paper's method

Given are $n$ elements $V$, a monotone submodular function $f$, additive costs $c$, a budget $B$ and a threshold $t$. A set
$X subset.eq V$ is _good_ if $c(X) <= B$ and $f(X) >= t$. A population $P$ is $mu$ good sets, with repeats allowed. If $k_v$
of them hold element $v$, its entropy in bits is
$ H(P) = sum_(v in V) h(k_v \/ mu), quad h(p) = -p log_2 p. $
The aim is the greatest $H$. Under a size limit, $mu$ disjoint sets of $B$ elements have $B log_2 mu$ bits, and for
$mu >= 3$ no population has more.

*Greedy sampling* holds back a margin $m$ of the budget. It builds one greedy core within $B - m$, and fills $mu$ copies of
it with random elements. DGS does this under a size limit, and GDGS under a cost limit, where it picks by gain per cost. The
least value in the sample becomes the threshold.

*DIVEA* starts from that sample. Each iteration copies a random member and flips each of its $n$ bits with probability
$1 \/ n$. A good offspring joins the population, and the member whose removal leaves the most entropy goes.

*The experiments* use the graph frb30-15-1. The objective is either the number of nodes covered, or the influence of a set
under independent cascades, estimated from 100 simulations. Tables 1 and 2 have influence and coverage under a size limit,
and Tables 3 and 4 the same under a cost limit. A _cell_ is one choice of $(B, m, mu)$. Each gives three means over 30
runs, of the threshold and the two entropies, and a _mark_ which says that DIVEA is significantly more diverse than the
sample by the Kruskal–Wallis test.

= How we replicated it

We wrote the algorithms in Python, compiled their loops with Numba, and tested them against plain transcriptions of the
pseudo-code and against brute force. Each cell has #R.runs runs. A run's random numbers depend only on one seed, its cell
and its number.

A mean is _reproduced_ if ours differs from it by at most three standard errors of the difference, plus half the last
printed digit. It is a _misprint_ only on evidence that uses no run of ours. This rule can miss a small shift that all cells
share, so each column of each table also gets a _pooled_ $z$: the sum of its $k$ standardised differences over $sqrt(k)$.
Beyond $plus.minus 3$ we take the two programs to differ.

== Inferred settings

The text does not lead to the tables. Four settings had to be changed, and two that it leaves open had to be chosen. We
inferred them from the tables that they are then judged by, so this is not a blind test, and they are not the authors' word.
Tables 1, 2 and 4 served for that. Table 3 was the only out-of-sample test of the inferred settings, and they fail it
(@table3).

#let coverage(variant) = row("settings_coverage", variant)
#let fitted = coverage("all neighbours, cost from higher-numbered")
#let offset(iterations) = row("settings_iterations", iterations).offset
#let directed = rows("settings_probability").filter(r => r.model == "directed").sorted(key: r => number(r.RMS)).first()
#let undirected = row("settings_probability", "undirected", "0.01")

- *Neighbours.* In the text a node covers itself and its higher-numbered neighbours. Then
  #coverage("as written").at("Table 2 reproduced") sound thresholds of Table 2 reproduce. With all neighbours,
  #fitted.at("Table 2 reproduced") do.
- *Costs.* In the text a node costs the size of its set, so a budget of 100 covers at most 100 nodes. Table 4 reports about
  four times that. If a node covers all its neighbours but costs 1 plus the higher-numbered ones,
  #fitted.at("Table 4 reproduced") thresholds reproduce.
- *Iterations.* The text has "10#emph[m]". After $10 dot m$ iterations DIVEA's coverage entropy is off by #offset("10·m")
  bits, and after ten million, at $mu = 20$, by #offset("10,000,000"). We use #count(R.iterations), where it is off by
  #offset(count(R.iterations)).
- *Direction.* The text spreads influence along directed edges. The closest directed model ($p = #directed.p$) misses Table
  1's thresholds by #fixed(directed.RMS) nodes in root mean square, and the undirected one by #fixed(undirected.RMS).
- *Left open* are the edge probability, for which we take $p = 0.01$, and greedy's ties, which go to the lowest node number.

= What reproduces <reproduces>

#let panel(table, measure) = row("replication_panels", table, measure)
#let z(measure) = table => fixed(panel(table, measure).at("pooled z"), signed: true)
#let verdicts(verdict) = table => R.tables.at(table).at(verdict)
#let PROBLEMS = ("influence, size limit", "coverage, size limit", "influence, cost limit", "coverage, cost limit")

Under those settings, #R.reproduced of the #R.means means reproduce (@summary, @differences). DIVEA is significantly more
diverse than its sample, which is the paper's main result, in #R.at("marks holding") of #R.marks cells. The pooled $z$ shows
what single cells hide: in Table 2 our DIVEA differs by #bits(panel("2", "DIVEA entropy").difference, signed: true) bits on
average. The tables fix the number of iterations only roughly.

#listing(
  R.tables.keys(),
  [Verdicts on the published means, and each column's pooled $z$ (ours minus published).],
  ([Table], table => [#table: #PROBLEMS.at(int(table) - 1)]),
  ([Reproduced], verdicts("reproduced")),
  ([Not], verdicts("not reproduced")),
  ([Misprint], verdicts("misprint")),
  ([$z$, threshold], z("threshold")),
  ([$z$, sampling], z("sampling entropy")),
  ([$z$, DIVEA], z("DIVEA entropy")),
) <summary>

#picture("replication", [Our means against the published ones, under the inferred settings.], width: 92%) <differences>

*As written.* We repeated the #written.marks coverage cells with $10 dot m$ iterations. With the other settings as inferred,
#brief.at("marks holding") marks hold, and DIVEA gains #bits(brief.at("mean gain")) bits on average. With every setting as
written, #written.at("marks holding") marks hold, and #written.reproduced of #written.means means reproduce. These figures
rest on reading "10#emph[m]" as $10 dot m$. With ten million iterations and all else as written, DIVEA gains #gain over its
sample, in one run of each cell. So under that reading the text appears to give the paper's main result, though not its numbers.

#let distances = rows("dgs_expected_entropy").map(r => calc.abs(number(r.at("published z"))))
*With no inferred setting.* DGS's entropy does not depend on the objective. Each of the $N = n - B + m$ elements outside the
core is in $K tilde "Binomial"(mu, m \/ N)$ solutions, so the expected entropy is exactly $N dot EE[h(K \/ mu)]$. This
matches #distances.filter(z => z <= 3).len() of the #distances.len() published means of DGS to within three standard errors,
and the furthest is #fixed(calc.max(..distances)) away.

== Influence under a cost limit <table3>

With the settings of the other tables, our thresholds in Table 3 differ from the paper's by
#fixed(panel("3", "threshold").difference, signed: true) nodes, and DIVEA's entropy by
#fixed(panel("3", "DIVEA entropy").difference, signed: true) bits. We screened #S.screened variants of how the noisy
objective is used. In one, greedy keeps the last winner's estimate as $f(S)$ and makes no fresh one. It tunes no number, and
on new seeds it reproduces #kept.reproduced of the #kept.means means, against #R.tables.at("3").reproduced. But we found it
afterwards, with the table in view, so it changes no verdict above.

#let miss(column) = row("settings_table3_test", KEPT, "Table 3, means", column).offset
@predictions tests it, and the other variants that passed the screen, on what they were not chosen for. It passes, but
narrowly: its threshold is off by #miss("threshold") nodes and DIVEA's entropy by #miss("DIVEA entropy") bits, where three
such standard errors would fail. With
equal costs the kept estimate cannot change greedy's choice, so Table 1 tests its rivals more than itself. Only the authors'
code could show which variant is theirs.

#let holds(test) = variant => if S.predictions.at(variant).at(test) [holds] else [fails]
#listing(
  S.predictions.keys(),
  [Predictions of the variants. One holds if every column is within three standard errors of the paper's.],
  text-columns: range(4),
  ([Variant], variant => variant),
  ([Table 3, fresh seeds], holds("Table 3, means")),
  ([Table 3, standard deviations], holds("Table 3, spread")),
  ([Table 1], holds("Table 1, means")),
) <predictions>

== Quality under noise

The paper promises that every solution keeps the threshold. On coverage that holds by construction. On influence, DIVEA
judges an offspring once, on 100 cascades, and so keeps whatever was lucky. We measured every final solution again on
#count(N.simulations) fresh cascades. Under the size limit #meeting("uniform") of #count(N.uniform.solutions) meet their
threshold, and the others miss it by #percent(N.uniform.at("mean relative miss")) on average. Under the cost limit
#meeting("knapsack") of #count(N.knapsack.solutions) do, and the others miss by
#percent(N.knapsack.at("mean relative miss")).

#let control(population) = percent(row("noise_controls", "3", population).meeting)
Two controls use the first run of each cell of Table 3. Before DIVEA, #control("before DIVEA") of the sampled solutions
meet the threshold. After DIVEA with the kept estimate of the last section, #control("after DIVEA, kept estimate") do. These
are our populations; we could not measure the authors'.

== Errata

None of these touches a conclusion of the paper. A † marks what rests on indentation or on one character of our copy.

#listing(
  rows("replication_misprints"),
  [The misprinted means. The one that exceeds its ceiling does so by one digit †.],
  text-columns: (0, 1, 4),
  ([Table, cell], r => box[#r.table~(#r.B,~#r.m,~#r.mu)]),
  ([Mean], r => if r.measure == "threshold" [threshold] else [entropy]),
  ..(Printed: "published", Ours: "ours").pairs().map(((heading, column)) => (
    heading,
    r => fixed(r.at(column), digits: if r.measure == "threshold" { 2 } else { 4 }),
  )),
  ([Evidence], r => text(size: 8pt, r.evidence)),
) <misprints>

*In the tables,* besides @misprints, the headings DGS and GDGS of Tables 2 and 4 are swapped †, and the last row of Table 3
shares decimals and standard deviations with that of Table 4. The graph is a generated benchmark, where the paper calls it a
real-world one.

*In the proofs,* every result stands in the range that the paper has in mind. Let $alpha$ be the submodularity ratio, and
$g = 1 - e^(-alpha (1 - m \/ B))$. The compendium derives each theorem and runs a counterexample to each slip.

- The proof of Theorem 3.1 uses $(1 - 1 \/ B)^(-m) <= e^(m \/ B)$, which points the wrong way: try $B = 2$, $m = 1$. Going
  through $1 - (1 - alpha \/ B)^(B - m) >= g$ repairs it.
- The proof of Theorem 4.1 bounds the value with the first rejected element added, but writes the best single element in its
  place †, and it bounds the gain of steps after that rejection. Arguing about the steps before it gives the ratio
  $g alpha \/ (1 + alpha)$ for every $m$.
- In Algorithm 2, two loops never end as indented †, and the best single element is picked from a set that is empty by
  then †. The prose has the intended algorithm.
- The proof of Theorem 5.1 has a wrong second derivative †, of which only the sign is used.

#let guarantee(column) = fixed(row("uniform_guarantees", "1", "8").at(column), digits: 3)
*A sharp form of Theorem 3.1.* If greedy's best gain is $delta$, the first element of the optimum adds at most $delta$, and
each other at most $delta \/ alpha$. So every solution $X$ of DGS has
$ f(X) >= (1 - (1 - alpha / (alpha + B - 1))^(B - m)) dot f("OPT"). $
A family of instances comes arbitrarily close to this ratio, so it cannot be improved. At $alpha = 1$,
$B = #json("/data/results/manifests/04_guarantees.json").parameters.B$ and $m = 8$ it is #guarantee("sharp"), where the
paper's is #guarantee("printed").

The count of Theorem 4.2 holds for $m <= B \/ 2$, which covers the paper's $m = o(B)$. We extend it to every margin. The
compendium also lists the conventions that a program has to settle, such as zero costs and ties. They are no errors.

= Other operators for DIVEA <operators>

#let entropy = O.tables.at("4").entropy
#let leader = entropy.keys().sorted(key: name => entropy.at(name)).last()

The paper ends by asking for better mutation and crossover. A good solution is small and has spent its budget, so nearly
every bit flip adds an element that does not fit. We kept DIVEA's selection and tried four operators: a _swap_; _add and
repair_, which adds a random element and drops random others until the set fits; the same with a bias towards rare
elements; and the same from the union of two parents. Each got the same starts and #count(O.offspring) offspring, in
#O.runs runs of each cell (@curves). On #O.tables.at("4").cells cells of Table 4, bit flips reach
#fixed(entropy.at("bit flips (the paper)")) bits and a swap #fixed(entropy.swap). The highest mean is that of _#(leader)_,
with #fixed(entropy.at(leader)). These runs are short, and the ranking may change with their length.

#picture("operators", [DIVEA's mean entropy with each operator, with 95% intervals.]) <curves>

= A stronger search

Take one solution out of the population, and let $k_v$ count the others. If the solution takes $v$, the entropy grows by the
_marginal entropy_ $w_v = h((k_v + 1) \/ mu) - h(k_v \/ mu)$, whatever else it takes. So the best replacement is the good set of
greatest total $w$: a linear objective under a submodular constraint. `diversify` visits one solution after another, and
looks for that set by tabu search (@search). It needs a threshold but no margin.

#figure(
  kind: "algorithm",
  supplement: [Algorithm],
  placement: auto,
  caption: [`diversify` in outline. The compendium's `docs/search.md` has every step and constant.],
  block(stroke: (y: 0.7pt), inset: (y: 6pt), width: 100%, align(left, text(size: 9.5pt)[
    + Start from copies of the greedy solution. If it misses $t$, first search for value alone.
    + Until the moves are spent or $H$ meets its ceiling, visit each solution $X$ in random order:
      + Compute the marginal entropies $w$ without $X$, and add noise that fades over the run.
      + Replace $X$ by the best set of an _elite_ of good sets met earlier, if that has a greater total $w$.
      + Walk from $X$. Each step makes the add, drop or swap that is not tabu and has the best score: the set's total $w$,
        less $lambda$ times its shortfall from $t$, less $kappa$ times its excess over $B$.
        With costs, some walks must first try one element more or fewer.
      + After each step, raise $lambda$ or $kappa$ if its constraint is broken, and lower it if not.
      + Leave the walk's good set of greatest total $w$ in the place of $X$.
    + Take the most diverse population seen, and raise its values where that costs no entropy.
  ])),
) <search>

For coverage and facility location, a table that is kept up to date gives the value of every add, drop and swap at once @swaps. For
influence the search works on one fixed sample, on which influence is coverage @samples. It accepts a solution only after fresh
cascades confirm it, and searches again above a raised bar for those that fail. Tabu search and oscillating penalties are
standard tools @oscillation. What we add is their use on this decomposition of the entropy, with the validation under noise.

Hamming diversity, the sum of the distances between all pairs of solutions, changes only $h$. The objective of _targets_
counts each feature of a reserve up to its target. For large instances of it, `diversify` uses another
search: each plan anneals by single flips, with a multiplier for each constraint. Tiny problems are solved from a list of all
their sets.

The package's defaults differ from the paper's problem in four ways. Solutions are distinct, and none holds an element
that adds no value. A quality is a share of the best value found, and that solution comes first. And among equally diverse
populations it prefers the more valuable, or with `alike=True` the one whose plans serve different people. The comparison below gives the
threshold, allows repeats and such padding, and seeks entropy alone, as the paper does.

== Comparison

The rivals are the paper's DIVEA, DIVEA with add and repair, a _penalised greedy_ and an _annealer_. The penalised greedy runs
greedy again and again, with each element's marginal entropy added to its gain. On influence it also runs with its threshold
raised by #percent(D.at("safety margin")), a margin chosen on these cells. The annealer makes random adds, drops and swaps on
one solution after another, with an adaptive penalty on a shortfall. We chose its four settings from grids, on eight of the
instances that served to tune `diversify`; moving one of them changes its entropy there by at best
#percent(calc.max(..rows("diversify_schedule").map(r => number(r.at("all instances")))), signed: true). It does not run on influence. All are compiled, face the same threshold and make
#D.runs runs in each cell. Cells with a misprinted threshold are left out, and influence has only
$mu = #T3.mu.map(str).join(", ")$.

#let timing = rows("diversify_timing")
#let range-of(rows, column, digits: 1) = {
  let values = rows.map(r => number(r.at(column)))
  [#fixed(calc.min(..values), digits: digits) to #fixed(calc.max(..values), digits: digits)]
}
#let slower = rows("diversify_timing_optimum").filter(r => r.group == "Table 1")
One move of `diversify` screens a whole table, so equal evaluations would flatter it. A rival instead gets a fixed amount of
work for each of our moves, set to take a little longer. So DIVEA makes more iterations here than in the replication, and
has more entropy. Where a rival misses the optimum, its median time is
#range-of(timing.filter(r => r.rival != "HiGHS loop"), "median") times ours, by table and rival. On Table 1 the rivals soon
reach the optimum and stop. There `diversify`, which also validates its solutions, takes #range-of(slower, "times as long")
times as long as they do. Each cell has a two-sided permutation test, paired on influence, with Holm's correction over a
rival's cells in one table.

#picture("diversify_headline", [`diversify` and its rivals at the same thresholds.]) <headline>

#listing(
  rows("diversify_scoreboard").filter(r => r.table != "1"),
  [Mean entropy in bits, and the cells in which `diversify` is significantly ahead or behind. The last column is the share
    of the rival's influence solutions that meet the threshold on fresh cascades.],
  text-columns: (0, 1),
  ([Table], r => r.table),
  ([Rival], r => r.rival),
  ([Its entropy], r => bits(r.at("its entropy"))),
  ([Ours], r => bits(r.diversify)),
  ([Cells], r => r.cells),
  ([Ahead], r => r.ahead),
  ([Behind], r => r.behind),
  ([Meeting], r => percent(D.tables.at(r.table).meeting.at(r.rival, default: ""))),
) <scoreboard>

#let optimal = T2.at("optimal runs")
#let spread = calc.max(..T1.entropy.values()) - calc.min(..T1.entropy.values())
#let GUARDED = "penalised greedy, safety margin"
#let fair = D.at("held-out lead over each")
#let equal = D.at("equal quality")
@headline and @scoreboard have the result. On Table 4, `diversify` has #bits(T4.entropy.diversify) bits, and the strongest
rival (the #rival) #bits(T4.entropy.at(rival)). That is a lead of #bits(D.lead.bits) bits, with a 95% interval from
#bits(D.lead.low) to #bits(D.lead.high). These cells served to tune the search; on the held-out instances below, the lead over
each one's strongest rival is #bits(fair.bits) bits (#bits(fair.low) to #bits(fair.high)). Table 2 can hardly separate good methods: of #(T2.cells * D.runs) runs,
`diversify` reaches the proven optimum in #optimal.diversify, the penalised greedy in #optimal.at("penalised greedy") and
DIVEA in #optimal.DIVEA. On Table 1
#if spread < 0.005 [all methods tie.] else [no two methods differ by more than #bits(spread) bits.]

On Table 3, entropy must be read together with quality. Of our solutions, #percent(T3.meeting.diversify) meet the threshold
on fresh cascades, against #percent(T3.meeting.DIVEA) of DIVEA's. A safety margin is a much simpler guard: with it the
penalised greedy has #bits(T3.entropy.at(GUARDED)) bits against our #bits(T3.entropy.diversify), and
#percent(T3.meeting.at(GUARDED)) of its solutions meet the threshold. Asked only for the quality that DIVEA delivers,
`diversify` has #fixed(equal.diversify) bits against DIVEA's #fixed(equal.DIVEA).

#let held = D.others.at("held out")
The search was tuned on the paper's graph and a few others. On #held.instances generated instances on which no constant was
chosen, it leads or ties on #held.unbeaten, is significantly ahead of every rival on #held.ahead, and has at worst #percent(held.worst) of the best entropy that any run found,
a run ten times as long included.

#let (annealed, solved) = ("annealer", "HiGHS loop").map(name => D.objectives.at(name))
#let standing(x) = [higher in #x.higher of the #x.cases cases and lower in #x.lower, with differences from
  #percent(x.min, signed: true) to #percent(x.max, signed: true)]
We also generated instances of facility location and of targets, under entropy and under Hamming diversity. Those of
targets are not held out. The further rival is a loop around the HiGHS solver. Like hop-skip-jump, it solves for one plan after another, here for the most
diversity that the plan adds. Each solve stops at a gap of 1% or after its root node. Against this loop, `diversify` is
#standing(solved). The loop takes #range-of(timing.filter(r => r.rival == "HiGHS loop"), "median", digits: 0) times as long.
The annealer has settings of its own for each objective, and `diversify` is #standing(annealed); every 95% interval is in the compendium. Over all cells and instances, a rival's mean is higher than ours,
however slightly, in #D.losses comparisons. The compendium lists each.

#let parts = rows("diversify_ablation").sorted(key: r => number(r.change))
#let change(r) = {
  let (change, low, high) = (r.change, r.low, r.high).map(x => percent(x, signed: true))
  [#change with _#(r.variant)_ (95% interval #low to #high)]
}
We switched off each of #parts.len() parts of the tabu search in turn, on the held-out instances at equal moves, and
gave each variant the best of several values of one more setting. The entropy changes by between #change(parts.first()) and
#change(parts.last()).

= How far from the best possible? <distance>

A search only says what it found. To bound what is left, give each element any real score $y_v$, and suppose that no good
set scores more than $z$ in all. The mean score of a population's sets is $sum_v y_v k_v \/ mu <= z$, so
$ H(P) <= z + sum_(v in V) max_(k = 0, ..., mu) [h(k \/ mu) - y_v k \/ mu]. $
The right side does not mention the population. This is Lagrangian duality, and any scores give a true bound provided that
$z$ is right. We know $z$ in three ways.

+ *Cost.* With $y_v = lambda c_v$, the budget gives $z = lambda B$, for any objective.
+ *A linear relaxation* of coverage or facility location brings in the threshold. A solver suggests the multipliers, and we
  recompute the bound from them, so its tolerances can loosen the bound but not falsify it. This is the _quick bound_.
+ *Branch and bound* finds the true $z$, since by submodularity an element's present gain is the most that it can add. The
  scores come from column generation over mixtures of good sets. If few sets can be in a better population, an integer
  programme over them gives the optimum, to the solver's tolerance. This is `certify`.

#let effort = json("/data/results/manifests/11_certificates.json").parameters
On #effort.instances small problems we tried every population, and no bound fell below the optimum. On Table 4, `certify` was
given #count(C.seconds) seconds for each of the #C.given cells with the highest thresholds, and tightened the quick bound in
#C.tightened (@bounds). The other cells keep the quick bound. Over all #C.cells cells, default runs of `diversify` are then on
average within #percent(C.gap) of the best possible. A gap may be the search's fault or the bound's.
#if C.tightened > 0 [In the cells with the tighter bound, it is #percent(C.at("gap where tightened")).]

This answers our third question. The published entropies of Table 4 are #share of our best, which is the best of
#effort.runs long runs of `diversify` at the cell's published mean threshold, rounded up. The optimum is at least our best, so
their share of it is no greater. The comparison assumes our inferred neighbours and costs, under which that table reproduces.

#picture("certificates", [The entropy found on Table 4, and its upper bounds. The optimum lies in the shaded band.], width: 90%) <bounds>

#include "regret.typ"

= Limits

- The settings were inferred from the results that they explain, and other settings may fit as well.
- The paper has one graph, and so has the replication. Our other instances are few, and most are generated.
- `diversify` is a heuristic. We wrote its rivals ourselves, and spent less effort on them than on it.
- Entropy also rewards elements that add no value, so a low threshold buys padding. The compendium measures this, and the
  package forbids it by default.
- For influence the bounds ignore the threshold, and meeting it is a statistical statement. The branch and bound suits
  solutions of up to about ten elements, and what it proves in a given time depends on the machine.

= Conclusion

A reader who follows the paper's text will not obtain its tables, under either reading of "10#emph[m]". One who changes the neighbours, the costs, the direction
and the iterations obtains #R.reproduced of its #R.means means, and its main result with them. Two lessons reach beyond this
paper. A mutation should respect the budget that solutions have already spent. And where the objective is estimated, a
diversity search presses against the threshold, so its solutions must be measured again on fresh samples. As for diversity
itself, it shows a planner the range of choice, and is a poor substitute for repairing the best plan.

*Code and data.* The compendium holds the notebooks, the package, every run's result and a locked environment, under the
#citation.license licence. `./run_all.sh` executes the notebooks and typesets this article from their files, and
`./run_all.sh --check` compares a fresh computation with the committed one. What we say of other works than the paper
rests on their abstracts or manual pages.

#set text(size: 9pt)
#bibliography("references.yml", title: [References])
