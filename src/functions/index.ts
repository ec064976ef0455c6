export { asarray } from "./asarray.js";
