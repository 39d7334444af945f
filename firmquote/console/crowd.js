// Whether lists show the simulated members. Every list's box is the same switch.

import { emit } from "./events.js";

export const crowd = { shown: false };

const boxes = document.querySelectorAll(".crowd input");

for (const box of boxes) {
  box.addEventListener("change", () => {
    crowd.shown = box.checked;
    for (const other of boxes) other.checked = crowd.shown;
    emit("crowd");
  });
}
