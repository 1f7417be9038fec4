export const rest = { kernel: { file: "blur.cl", entry: "blur" }, parameters: { WG_X: [16] }, args: {} } as const;
export declare const pixels: number;
export declare function readThermometer(): Promise<number>;
