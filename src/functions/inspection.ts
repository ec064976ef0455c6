import { DTYPES, type DType } from "../../ir/types/dtype.js";
import { checkOptions, MAX_RANK } from "../array/arguments.js";
import { checkDevice, DEVICE, type Device } from "./device.js";
import { type DTypeKind, isOfKind } from "./kinds.js";

/** The revision of the Array API standard that Lazuli follows. */
export const arrayApiVersion = "2025.12";

export interface NamespaceInfo {
  capabilities(): {
    "boolean indexing": boolean;
    "data-dependent shapes": boolean;
    "max dimensions": number;
  };
  defaultDevice(): Device;
  defaultDtypes(options?: {
    device?: Device;
  }): Record<"real floating" | "complex floating" | "integral" | "indexing", DType>;
  devices(): Device[];
  /** The standard's dtypes by name, so without `"string"`. */
  dtypes(options?: {
    device?: Device;
    kind?: DTypeKind | readonly DTypeKind[];
  }): Partial<Record<DType, DType>>;
}

/**
 * The standard's inspection calls.
 *
 * @example
 * lz.arrayNamespaceInfo().capabilities()["data-dependent shapes"]; // true
 */
export const arrayNamespaceInfo = (): NamespaceInfo => ({
  capabilities: () => ({
    "boolean indexing": true,
    "data-dependent shapes": true,
    "max dimensions": MAX_RANK,
  }),
  defaultDevice: () => DEVICE,
  defaultDtypes(options) {
    checkDevice("defaultDtypes", checkOptions("defaultDtypes", options, ["device"]).device);
    return {
      "real floating": "float64",
      "complex floating": "complex128",
      integral: "int64",
      indexing: "int32",
    };
  },
  devices: () => [DEVICE],
  dtypes(options) {
    const { device, kind } = checkOptions("dtypes", options, ["device", "kind"]);
    checkDevice("dtypes", device);
    const chosen = DTYPES.filter((dtype) => isOfKind("dtypes", dtype, kind ?? ["bool", "numeric"]));
    return Object.fromEntries(chosen.map((dtype) => [dtype, dtype]));
  },
});
