export declare const dst: GPUBuffer, src: GPUBuffer;
export declare const width: number, height: number;
