// Starts the blocks of a page.
import { each } from "./controls.js";
import { runExperiment } from "./experiment.js";
import { watchFormulas } from "./formulas.js";
import { startGame } from "./game.js";
import { startLive } from "./live.js";
import { startMinerals } from "./minerals.js";
import { startPlayground } from "./playground.js";
import { work } from "./pool.js";
import { startReplay } from "./replay.js";

each(".capkg-experiment", startLive);
each(".capkg-replay", startReplay);
each(".capkg-cells", startPlayground);
each(".capkg-minerals", startMinerals);
each(".capkg-game", startGame);
document.addEventListener("DOMContentLoaded", watchFormulas);

// For the tests and the benchmarks, which compare the page's numbers and times with Python's.
Object.assign(window, { capkg: { runExperiment, work } });
