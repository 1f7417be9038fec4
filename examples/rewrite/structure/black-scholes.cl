// The Black-Scholes prices of European calls and puts, with a thread for each option.
// An option is one record, which holds both what is read and what is written.
#include <kernelsmith/gpu.h>

typedef struct {
  float price;
  float strike;
  float years;
  float call;
  float put;
} Option;

// The chance that a standard normal variable is below x.
DEVICE float normal_below(float x) { return 0.5f * erfc(-0.70710678f * x); }

// kernelsmith: structure options[count]
KERNEL void black_scholes(GLOBAL Option *options, float rate, float volatility, int count) {
  const int i = INDEX(0);
  if (i >= count) return;
  const float price = options[i].price;
  const float strike = options[i].strike;
  const float years = options[i].years;
  const float spread = volatility * sqrt(years);
  const float d1 = (log(price / strike) + rate * years) / spread + 0.5f * spread;
  const float d2 = d1 - spread;
  const float discounted = strike * exp(-rate * years);
  options[i].call = price * normal_below(d1) - discounted * normal_below(d2);
  options[i].put = discounted * normal_below(-d2) - price * normal_below(-d1);
}
