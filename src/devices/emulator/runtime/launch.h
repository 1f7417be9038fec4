// A kernel's library, its variables, and a launch's arguments.
#pragma once
#include "calls.h"
#include "numerics.h"
#include <dlfcn.h>
#include <stdlib.h>

namespace ks {

constexpr int MAX_VARIABLES = 1024, MAX_ARGUMENTS = 256;
// Shared memory starts as NaNs and -1s, so that reading what was never written shows in the result.
constexpr unsigned char POISON = 0xff;

struct Variable {
  char *address;
  size bytes, alignment;
  const char *name;
  Space space;

  bool is_untouched() const {
    return bytes == 0 || (address[0] == char(POISON) && !memcmp(address, address + 1, bytes - 1));
  }
};

class Module {
public:
  // The one that is being loaded or run.
  static inline Module *active;

  void *library;
  const Entry *entry;
  int count;
  Variable variables[MAX_VARIABLES];

  // Gives nothing if it cannot, and `dlerror` then says why.
  static Module *open(const char *path) {
    active = (Module *)calloc(1, sizeof(Module));
    active->library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (active->library) active->entry = (const Entry *)dlsym(active->library, "ks_entry");
    if (active->entry) return active;
    free(active);
    return nullptr;
  }

  void declare(const Variable &variable) {
    for (int index = 0; index < count; index++)
      if (variables[index].address == variable.address) return;
    if (count == MAX_VARIABLES) return;
    variables[count++] = variable;
    if (variable.space == SHARED) memset(variable.address, POISON, variable.bytes);
  }

  // Variables in shared memory become known only as their declarations run.
  void describe(FILE *out) const {
    fprintf(out, "{\"parameters\":[");
    for (int index = 0; index < entry->count; index++) {
      const Parameter &each = entry->parameters[index];
      fprintf(out, "%s{\"bytes\":%u,\"isPointer\":%s,\"alignment\":%u}", index ? "," : "", each.bytes,
              each.alignment ? "true" : "false", each.alignment);
    }
    fprintf(out, "],\"variables\":[");
    for (int index = 0; index < count; index++) {
      const Variable &each = variables[index];
      fprintf(out, "%s{\"name\":\"%s\",\"bytes\":%zu,\"alignment\":%zu,\"space\":%d,\"isUsed\":%s}",
              index ? "," : "", each.name, each.bytes, each.alignment, each.space,
              each.space == SHARED && each.is_untouched() ? "false" : "true");
    }
    fprintf(out, "]}");
  }
};

// It is read from words, as `launchText` in launch-text.ts writes them.
class Launch {
public:
  // Each piece of dynamic shared memory has a slot of its own, with room on both sides for strays.
  static constexpr size SLOT_BYTES = 1 << 20, MARGIN_BYTES = SLOT_BYTES / 4;

  struct Piece {
    char *address;
    size bytes;
  };

  Piece locals[MAX_ARGUMENTS + 1];
  int local_count;
  void *arguments[MAX_ARGUMENTS];
  alignas(16) char values[1 << 16];
  // The first piece is CUDA's. Its address is needed as soon as a kernel is loaded.
  alignas(256) static inline char first_slot[SLOT_BYTES];

  void read(Module &kernel, const char *text) {
    module = Module::active = &kernel;
    cursor = text;
    in_step = number(), group.width = number(), ks_dimensions = number();
    ks_grid_sides = triple(), ks_group_sides = triple();
    local_count = 0;
    add_local(number());
    char *free = values;
    for (int count = 0; *cursor; ) {
      const char kind = cursor[1];
      cursor += 2;
      if (kind == 's') {
        copy_to(module->variables[number()]);
        continue;
      }
      arguments[count++] = free;
      size bytes = sizeof(void *);
      if (kind == 'p') *(u64 *)free = number();
      else if (kind == 'l') *(char **)free = add_local(number());
      else {
        bytes = number();
        for (size at = 0; at < bytes; at++) free[at] = number();
      }
      free += (bytes + 15) / 16 * 16;
    }
  }

  Group::Ending run(Triple index) {
    ks_group = index;
    for (int at = 0; at < local_count; at++) memset(locals[at].address, POISON, locals[at].bytes);
    for (const Variable *each = module->variables; each < module->variables + module->count; each++) {
      if (each->space == SHARED) memset(each->address, POISON, each->bytes);
    }
    return group.run(*module->entry, arguments);
  }

private:
  Module *module;
  const char *cursor;

  u64 number() { return strtoull(cursor, (char **)&cursor, 10); }
  Triple triple() { return {unsigned(number()), unsigned(number()), unsigned(number())}; }

  void copy_to(const Variable &variable) {
    const void *source = (const void *)number();
    memcpy(variable.address, source, number());
  }

  char *add_local(size bytes) {
    Piece &piece = locals[local_count++];
    if (!piece.address)
      piece.address = (local_count == 1 ? first_slot : (char *)aligned_alloc(256, SLOT_BYTES)) + MARGIN_BYTES;
    piece.bytes = bytes;
    return piece.address;
  }
};

inline Launch launch;

} // namespace ks

extern "C" [[gnu::visibility("default")]] char *const ks_dynamic_shared =
    ks::Launch::first_slot + ks::Launch::MARGIN_BYTES;

extern "C" void ks_declare(const volatile void *address, ks::size bytes, ks::size alignment, const char *name,
                           ks::Space space) {
  ks::Module::active->declare({(char *)address, bytes, alignment, name, space});
}
