// One fully connected layer of a neural network: the sigmoid of each neuron's weighted sum of the layer before.
// A thread takes one neuron, whose weights are one row of the matrix.
#include <kernelsmith/gpu.h>

// kernelsmith: sweep after, before
KERNEL void layer(GLOBAL float *after, GLOBAL const float *before, GLOBAL const float *weights, int neurons,
                  int inputs) {
  const int neuron = INDEX(0);
  if (neuron >= neurons) return;
  float sum = 0;
  for (int i = 0; i < inputs; i++) sum += weights[neuron * inputs + i] * before[i];
  after[neuron] = 1 / (1 + exp(-sum));
}
