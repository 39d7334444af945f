// Loads the panels, each of which wires itself to the page, and then connects.

import "./chain.js";
import "./chart.js";
import "./clock.js";
import "./explain.js";
import "./faults.js";
import "./quotes.js";
import "./rejects.js";
import "./reports.js";
import "./sessions.js";
import "./situations.js";
import "./ticket.js";
import "./timers.js";
import { start } from "./link.js";
import { follow } from "./route.js";

follow();
start();
