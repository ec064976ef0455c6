import { checkChoice } from "../array/arguments.js";

/** The one device. Functions take it so that code written to the standard runs unchanged. */
export const DEVICE = "cpu";
export type Device = typeof DEVICE;

export function checkDevice(call: string, device: unknown): void {
  checkChoice(call, "device", device ?? DEVICE, [DEVICE]);
}
