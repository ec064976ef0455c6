import "./methods.js";

export type { SizeLike } from "../array/whole-numbers.js";
export type { IndexItem } from "./items.js";
export type { Indexed } from "./methods.js";
export type { SizeOptions } from "./padding.js";
export type { IndexMode } from "./positions.js";
export type { GetOptions } from "./read.js";
export { type Slice, slice } from "./slice.js";
export { type TakeOptions, take, takeAlongAxis } from "./take.js";
export type { UpdateOptions } from "./update.js";
