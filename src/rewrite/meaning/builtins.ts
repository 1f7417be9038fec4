// What the names that CUDA and OpenCL define mean for a rewrite.
import { integerOf } from "../syntax/formula.js";
import { argumentsOf, type Node } from "../syntax/tree.js";

export type Query = "thread" | "threads" | "group" | "groups" | "index" | "extent";

/** A thread's question about its place in the launch. */
export interface Geometry {
  readonly query: Query;
  /** None if it is not a plain number. */
  readonly axis: number | undefined;
}

const QUERIES: ReadonlyMap<string, Query> = new Map([
  ["get_local_id", "thread"],
  ["get_local_size", "threads"],
  ["get_group_id", "group"],
  ["get_num_groups", "groups"],
  ["get_global_id", "index"],
  ["get_global_size", "extent"],
  ["threadIdx", "thread"],
  ["blockDim", "threads"],
  ["blockIdx", "group"],
  ["gridDim", "groups"],
]);

export const BARRIER: RegExp = /^(?:barrier|work_group_barrier|__syncthreads)$/;
/** Work that the threads of a group or warp do together, other than a plain barrier. */
export const COLLECTIVE: RegExp =
  /^(?:__(?:shfl|ballot|any|all|match|reduce|syncwarp|syncthreads_|activemask)\w*|(?:get_(?:num_|max_)?)?sub_group\w*|(?:async_)?work_group_(?!barrier)\w+|wait_group_events|this_thread_block|this_grid|coalesced_threads|get_(?:local|global)_linear_id|get_enqueued_local_size|get_work_dim|warpSize|asm|__asm(?:__)?)$/;
/** These touch the one element that their first argument points to. */
export const ATOMIC: RegExp = /^(?:atom(?:ic)?_\w+|atomic[A-Z]\w*)$/;
export const CACHED_LOAD: RegExp = /^__ld(?:g|ca|cg|cs)$/;
/** These write one value through their last argument, and `sincos` in CUDA through its last two. */
export const SECOND_RESULT: RegExp = /^(?:_*sincos(?:pi)?f?|fract|modff?|frexpf?)$/;
export const NAMED_CAST: RegExp = /^(?:static|reinterpret|const)_cast$/;
export const PURE_INTEGER: RegExp = /^(?:min|max|abs|clamp|mul24|mad24|__u?mul24)$/;

export function isGeometryName(word: string): boolean {
  return QUERIES.has(word);
}

export function geometryOf(node: Node): Geometry | undefined {
  const query = QUERIES.get(node.word);
  if (!query) return undefined;
  if (node.is("call_expression") && node.child("function")!.is("identifier")) {
    const axis = argumentsOf(node)[0]?.bare;
    return { query, axis: axis?.is("number_literal") ? integerOf(axis.word) : undefined };
  }
  const isMember = node.is("field_expression") && node.child("argument")!.is("identifier");
  return isMember ? { query, axis: "xyz".indexOf(node.child("field")!.word) } : undefined;
}
