// Loads the panels, each of which wires itself to the page, and then connects.

import "./account.js";
import "./chain.js";
import "./chain-tabs.js";
import "./chart.js";
import "./clock.js";
import "./explain.js";
import "./faults.js";
import "./leg-list.js";
import "./payoff.js";
import "./quotes.js";
import "./rejects.js";
import "./reports.js";
import "./sessions.js";
import "./situations.js";
import "./skip.js";
import "./smile.js";
import "./stock-book.js";
import "./stock-chart.js";
import "./stock-setting.js";
import "./synthetic.js";
import "./ticket.js";
import "./timers.js";
import { start } from "./link.js";
import { follow } from "./route.js";

follow();
start();
