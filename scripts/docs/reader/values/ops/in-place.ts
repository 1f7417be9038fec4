export const matrix = new Float32Array(6203 * 6607);
export const [rows, columns] = [300, 201];
