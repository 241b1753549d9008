"""Answers that students give to the coding exercises, wrongly and rightly.

Each is a piece of the exercise's solution, and the text that replaces that piece.
"""

SLIPS = {
    "2.2": [("for axis in (0, 1)", "for axis in (0,)")],
    "2.3": [("/ p.sum()", "/ p.size"), ("[-1] /", "[0] /")],
    "3.2": [("radii) /", "radii, 'right') /")],
    "3.3": [("F * (1 - F) / n", "F / n"), ("subset_size**2", "subset_size")],
    "4.2": [(', method="inverted_cdf"', ""), ("np.unique(", "np.array(")],
    "4.3": [
        ("vectors.var(axis=0)", "np.linalg.eigvalsh(np.cov(vectors.T))"),
        (".var(", ".std("),
    ],
    "5.2": [("ppf(0.99)", "ppf(0.01)"), ("ppf(0.99)", "ppf(0.995)")],
    "5.3": [
        ("(own[i] + own[j]) / 2", "rng.normal(size=(780, 10))"),
        ("chi2(10)", "chi2(40)"),
    ],
    "6.2": [("(costs - costs.min())", "costs * 0"), ("costs.min()) / 2", "costs.min())")],
    "6.3": [
        ("fitted, wrong.simulate", "fitted, ca.Automaton().simulate"),
        ("0).min()", "0).max()"),
    ],
    "7.2": [(".cdf(1)", ".sf(1)"), ("m, m, 16", "m, m, 4")],
    "7.3": [("subsets=12", "subsets=40")],
    "8.2": [("/ side**2", "/ side")],
    "8.3": [('{"psd": 10}', '{"l1": 10}')],
    "9.2": [("frames[:-1]", "frames[0]")],
    "9.3": [
        ("ca.Automaton(steps=5)", "ca.Automaton(steps=25)"),
        ("sigma=3, steps=25", "sigma=5, steps=5"),
    ],
    "10.2": [("< radius", "<= radius")],
    "10.3": [("second].max()", "second].min()"), ("np.abs(np.corr", "np.array(np.corr")],
    "11.2": [("2 * (side // 2)", "side"), ("np.ceil", "np.floor")],
    "11.3": [('{"psd": 10}', '{"l1": 20}'), ('["sigma"][4]', '["sigma"][5]')],
    "12.1": [(" / np.sqrt(len(differences))", ""), ("score > 3", "score > 2")],
    "13.2": [("level) + 1", "level)"), ("[::-1]", "")],
    "13.3": [('["particles"], None', 'None, ["particles"]')],
    "14.2": [("quantile(grey, porosity)", "quantile(grey, 1 - porosity)")],
    "14.3": [("periodic=periodic", "periodic=True")],
    "14.4": [
        ("patterns, lose, gain", "patterns, gain, lose"),
        ("default_rng(seed)", "default_rng()"),
        ("default_rng(seed)", "default_rng(1)"),
    ],
    "15.2": [("[-1]", "[0]")],
    "15.3": [("np.sqrt(chances", "np.abs(chances")],
    "16.2": [("default_rng(seed)", "default_rng()"), ("< density", "> density")],
    "16.3": [("seed=2, executor", "seed=3, executor")],
    "17.2": [("return b /", "return a /"), (" / np.prod(sides)", "")],
    "17.3": [("(6 + 3) / (6 - 3)", "1.4"), ("(-1, -1, 1, 1)", "(-1, 1, -1, 1)")],
    "18.2": [("(1 - level) / 2", "1 - level")],
    "18.3": [("beta(50, 50)", "beta(5, 5)")],
    "19.2": [("np.subtract(logs, np.max(logs))", "logs"), (" / weights.sum()", "")],
    "19.3": [("range(1, 13)", "range(1, 7)")],
    "20.2": [("slope**2 /", "slope /"), ("np.var(low)", "np.std(low)")],
    "20.3": [(" / x.std()", ""), ("(x - x.mean())", "x")],
    "21.2": [("== 3", "<= 3")],
    "21.3": [
        ("draws - slope", "draws + slope"),
        ("summaries, draws, 1", "draws, summaries, 1"),
    ],
    "22.2": [(", weights=areas", ""), ("2 * np.sqrt", "np.sqrt")],
    "22.3": [
        ("np.exp(-layers)", "1 / (1 + layers)"),
        ("np.exp(-layers)", "1 - np.exp(-layers)"),
    ],
    "23.2": [
        ("2 * variance", "variance"),
        ("np.ceil", "np.round"),
        ("spread**2", "spread"),
    ],
    "23.3": [(" / weights.sum()", ""), ("/ spread)", "/ spread**2)")],
    "24.2": [("-np.log(escaped)", "(1 - escaped)"), ("stayed / (", "fell / (")],
    "24.3": [("between / 2", "between"), (" - between / 2", "")],
}

FAIR = {
    "2.3": [("seed=1", "seed=7")],
    "3.2": [("len(values)", "np.size(values)")],
    "3.3": [("likelihood.covariance.diagonal()", "likelihood.vectors.var(axis=0)")],
    "4.2": [("inverted_cdf", method) for method in ("lower", "higher", "nearest")],
    "4.3": [("axis=0", "axis=0, ddof=1")],
    "5.2": [("stats.chi2(m).ppf(0.99)", "np.quantile(stats.chi2(m).rvs(10**6, 1), 0.99)")],
    "5.3": [("default_rng(1)", "default_rng(7)")],
    "6.3": [("repeats=3, seed=2", "repeats=1, seed=7")],
    "7.3": [("seed=2", "seed=7")],
    "8.2": [("seed=1", "seed=7")],
    "10.2": [("np.mean(np.concatenate([a, b]) < radius)", "(np.r_[a, b] < radius).mean()")],
    "12.1": [(", ddof=1", "")],
    "13.2": [("np.sort(order[:enough])", "sorted(order[:enough].tolist())")],
    "14.2": [
        ("grey > np.quantile", "grey >= np.quantile"),
        ("(grey, porosity)\n", "(grey, porosity, method='higher')\n"),
    ],
    "14.4": [("patterns ^ (", "patterns != ("), ("< chance", "> 1 - chance")],
    "17.3": [("(3, 6), charge=(-1, -1, 1, 1)", "(6, 3), charge=(1, 1, -1, -1)")],
    "18.2": [("1 - tail]", "1 - tail], method='hazen'")],
    "19.2": [("np.subtract(logs, np.max(logs))", "logs - logs.max()")],
    "20.2": [("np.var(low) + np.var(high)", "low.var(ddof=1) + high.var(ddof=1)")],
    "20.3": [("x.std()", "x.std(ddof=1)")],
    "21.3": [
        (
            "np.polyfit(summaries, draws, 1)[0]",
            "np.cov(summaries, draws)[0, 1] / np.var(summaries)",
        )
    ],
    "22.3": [("np.exp(-layers)", "(1 - layers / 1000) ** 1000")],
    "23.2": [("int(np.ceil(2 * variance / error**2))", "np.ceil(2 * variance / error**2)")],
    "23.3": [
        (
            "np.exp(-(((values - centre) / spread) ** 2) / 2)",
            "stats.norm.pdf(values, centre, spread)",
        )
    ],
    "24.2": [("-np.log(escaped)", "np.log1p(fell / stayed)")],
    "24.3": [("draws[:, None] - draws", "np.subtract.outer(draws, draws)")],
}
