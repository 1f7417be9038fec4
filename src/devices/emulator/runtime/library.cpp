// The emulator as a library, which runs whole launches in the calling process. library.ts calls it.
#include "launch.h"

// The text of the last answer.
static char *answer;

template <class Write> static const char *answer_with(Write write) {
  size_t length;
  free(answer);
  FILE *out = open_memstream(&answer, &length);
  write(out);
  fclose(out);
  return answer;
}

#pragma GCC visibility push(default)
extern "C" {

#include "../../fenced-memory.h"

ks::Module *ks_open(const char *path) { return ks::Module::open(path); }

const char *ks_open_error() { return dlerror(); }

void ks_close(ks::Module *module) {
  dlclose(module->library);
  free(module);
}

const char *ks_describe(const ks::Module *module) {
  return answer_with([&](FILE *out) { module->describe(out); });
}

// Gives nothing, or why it failed.
const char *ks_launch(ks::Module *module, const char *text) {
  ks::launch.read(*module, text);
  for (unsigned z = 0; z < ks_grid_sides.z; z++)
    for (unsigned y = 0; y < ks_grid_sides.y; y++)
      for (unsigned x = 0; x < ks_grid_sides.x; x++) {
        if (ks::launch.run({x, y, z}) == ks::Group::FINISHED) continue;
        return answer_with([&](FILE *out) {
          if (ks::group.file) fprintf(out, "%s:%d: ", ks::group.file, ks::group.line);
          fprintf(out, "%s, in group (%u, %u, %u).", ks::group.reason, x, y, z);
        });
      }
  return nullptr;
}
}
#pragma GCC visibility pop
