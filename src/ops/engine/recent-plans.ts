const MAX_PLANS = 64;

const plans = new Map<string, Promise<unknown>>();

/** Lets the functions that plan and run in one call keep their latest plans. `key` is all that `make` depends on. */
export function recentPlan<T>(key: unknown, make: () => Promise<T>): Promise<T> {
  const text = JSON.stringify([key, process.env.KERNELSMITH_HOME], (_, value) =>
    typeof value === "bigint" ? `${value}n` : value,
  );
  const plan = (plans.get(text) as Promise<T> | undefined) ?? make();
  plans.delete(text);
  plans.set(text, plan);
  plan.catch(() => plans.delete(text));
  if (plans.size > MAX_PLANS) plans.delete(plans.keys().next().value!);
  return plan;
}
