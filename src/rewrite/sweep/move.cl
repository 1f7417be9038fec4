// Copies `length` elements for each task whose bit is set in `active`, in the widest words that they allow.
// In each buffer, task t's element e is at `start + t * task_step + e * element_step`. Neighbouring threads take
// neighbouring tasks, so the interleaved side coalesces; each takes a run of elements, so the other uses whole lines.
#include <kernelsmith/gpu.h>

#define RUN 32

KERNEL void move_tasks(GLOBAL u8 *to, GLOBAL const u8 *from, u64 active, u32 element_bytes, u32 length, u32 to_start,
                       u32 to_task_step, u32 to_element_step, u32 from_start, u32 from_task_step,
                       u32 from_element_step) {
  const u32 task = INDEX(0) % SWEEP_TASKS, first = INDEX(0) / SWEEP_TASKS * RUN;
  if (!(active >> task & 1)) return;
  for (u32 element = first; element < length && element < first + RUN; element++) {
    const u64 target = to_start + task * to_task_step + element * to_element_step;
    const u64 source = from_start + task * from_task_step + element * from_element_step;
    const u32 words = element_bytes / 4;
    if (element_bytes == 4) {
      ((GLOBAL u32 *)to)[target] = ((GLOBAL const u32 *)from)[source];
    } else if (element_bytes % 4 == 0) {
      for (u32 w = 0; w < words; w++) ((GLOBAL u32 *)to)[target * words + w] = ((GLOBAL const u32 *)from)[source * words + w];
    } else {
      for (u32 b = 0; b < element_bytes; b++) to[target * element_bytes + b] = from[source * element_bytes + b];
    }
  }
}
