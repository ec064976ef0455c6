/** Filters and groups 200,000 flights at every move of a slider. Run `npm run example:browser`. */
import { tableFromIPC } from "apache-arrow";
import * as lz from "lazuli";
import { fromArrow } from "lazuli/io";

// The threshold is an argument, so moving the slider compiles nothing.
const lateByHour = lz.jit((time: lz.NDArray, delay: lz.NDArray, minutes: lz.NDArray) => {
  const late = delay.gt(minutes);
  const { values, inverseIndices, counts } = lz.uniqueAll(time.get(late).astype("int32"));
  const mean = lz.segmentMean(delay.get(late), inverseIndices, { numSegments: values.shape[0] });
  return { hours: values, counts, mean };
});

function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}`);
  return found;
}

const bars = Array.from({ length: 24 }, (_, hour) => {
  const bar = element("chart").appendChild(document.createElement("li"));
  bar.dataset.hour = `${hour}`;
  return bar;
});

function draw(hours: number[], counts: number[], mean: number[]): void {
  const most = Math.max(1, ...counts);
  for (const [hour, bar] of bars.entries()) {
    const group = hours.indexOf(hour);
    const count = counts[group] ?? 0;
    bar.style.height = `${(100 * count) / most}%`;
    bar.dataset.count = count > 0 ? `${count}` : "";
    bar.title =
      count > 0 ? `${count} flights, ${mean[group].toFixed(0)} minutes late on average` : "";
  }
  element("flights").textContent = counts.reduce((a, b) => a + b, 0).toLocaleString("en");
  element("groups").textContent = `${hours.length}`;
}

// vega-datasets exports only its code, so its data is named by path.
const file = new URL("../../node_modules/vega-datasets/data/flights-200k.arrow", import.meta.url);
const flights = tableFromIPC(await (await fetch(file)).arrayBuffer());
const { time, delay } = fromArrow(flights, { columns: ["time", "delay"] });
element("total").textContent = flights.numRows.toLocaleString("en");

const slider = element("minutes") as HTMLInputElement;

function update(): void {
  const start = performance.now();
  const { hours, counts, mean } = lateByHour(time, delay, slider.valueAsNumber);
  element("elapsed").textContent = `${(performance.now() - start).toFixed(1)} ms`;
  element("threshold").textContent = slider.value;
  const numbers = (x: lz.NDArray) => Array.from(x.astype("float64").data());
  draw(numbers(hours), numbers(counts), numbers(mean));
}

slider.addEventListener("input", update);
update();
