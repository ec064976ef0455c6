import { configure } from "../src/configure.js";

// LAZULI_BACKEND=reference runs the whole suite on another backend.
if (process.env.LAZULI_BACKEND) configure({ backend: process.env.LAZULI_BACKEND });
