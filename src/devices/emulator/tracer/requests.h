// Gathers a group's memory requests: one for each access that a warp makes. Those that differ only by a multiple of
// 256 bytes fare alike on every GPU, so they are counted as one pattern, and the parent judges each pattern once.
#pragma once
#include "faults.h"
#include "regions.h"
#include <unordered_map>
#include <unordered_set>

namespace ks {

class Requests {
public:
  static constexpr int MAX_WIDTH = 64;
  static constexpr long IDLE = -1;

  explicit Requests(const Regions &regions) : regions(regions) {}

  // All of `batch` access `region`.
  void add(const Batch &batch, int region) {
    const Stop &stop = batch.first().stop;
    const Region &memory = regions.all[region];
    Site &site = sites[u64(offset_of(stop.code)) << 16 | region];
    site.code = stop.code, site.event = stop.event, site.region = region, site.bytes = stop.bytes,
    site.is_one_word = stop.is_one_word;

    long addresses[MAX_WIDTH], lowest = __LONG_MAX__;
    for (int lane = 0; lane < group.width; lane++) addresses[lane] = IDLE;
    batch.each([&](Thread &thread) {
      const long address = addresses[&thread - batch.lanes] = memory.origin + (thread.stop.address - memory.start);
      if (address < lowest) lowest = address;
    });
    if (memory.space == GLOBAL) note_footprint(site, addresses, batch.lanes->number / group.width);

    u64 hash = 0;
    for (int lane = 0; lane < group.width; lane++) {
      if (addresses[lane] != IDLE) addresses[lane] -= lowest / CHUNK * CHUNK;
      hash = (hash ^ hash >> 29 ^ addresses[lane]) * 0x9e3779b97f4a7c15 + 1;
    }
    site.requests++;
    // Scattered accesses are all different, so there a share of them, chosen by hash, stands for the rest.
    if (hash >> 32 & site.sieve) return;
    Pattern &pattern = site.patterns[hash];
    if (pattern.count++ == 0) memcpy(pattern.addresses, addresses, sizeof addresses);
    if (site.patterns.size() <= MAX_PATTERNS) return;
    site.sieve = 2 * site.sieve + 1;
    std::erase_if(site.patterns, [&](const auto &entry) { return entry.first >> 32 & site.sieve; });
  }

  void report(FILE *out) {
    const char *comma = "";
    for (const auto &[key, site] : sites) {
      fprintf(out,
              "%s{\"code\":%ld,\"event\":\"%s\",\"region\":%d,\"bytes\":%zu,\"isOneWord\":%s,\"requests\":%zu,"
              "\"newSectors\":%zu,\"opening\":[",
              comma, offset_of(site.code), name_of(site.event), site.region, site.bytes,
              site.is_one_word ? "true" : "false", site.requests, site.new_sectors);
      comma = "";
      for (const long chunk : site.opening) fprintf(out, "%s%ld", comma, chunk), comma = ",";
      fprintf(out, "],\"patterns\":[");
      comma = "";
      for (const auto &[hash, pattern] : site.patterns) {
        fprintf(out, "%s{\"count\":%zu,\"addresses\":", comma, pattern.count), comma = ",";
        for (int lane = 0; lane < group.width; lane++) fprintf(out, "%c%ld", lane ? ',' : '[', pattern.addresses[lane]);
        fprintf(out, "]}");
      }
      fprintf(out, "]}"), comma = ",";
    }
    sites.clear();
    seen.clear();
  }

private:
  static constexpr long CHUNK = 256, SECTOR = 32;
  static constexpr size MAX_PATTERNS = 256;

  struct Pattern {
    size count;
    long addresses[MAX_WIDTH];
  };

  struct Site {
    const char *code;
    Event event;
    bool is_one_word;
    int region;
    size bytes, requests, new_sectors;
    u64 sieve, warps_seen;
    std::unordered_map<u64, Pattern> patterns;
    // The chunks of each warp's first request.
    std::unordered_set<long> opening;
  };

  const Regions &regions;
  std::unordered_map<u64, Site> sites;
  // A bit for each sector that the group has loaded, and for each that it has stored, 64 to an entry.
  std::unordered_map<long, u64> seen;

  void note_footprint(Site &site, const long *addresses, int warp) {
    const bool is_opening = !(site.warps_seen >> warp & 1);
    site.warps_seen |= 1ull << warp;
    long previous = IDLE;
    for (int lane = 0; lane < group.width; lane++) {
      if (addresses[lane] == IDLE) continue;
      if (is_opening) site.opening.insert(addresses[lane] / CHUNK);
      for (long sector = addresses[lane] / SECTOR; sector * SECTOR < addresses[lane] + long(site.bytes); sector++) {
        if (sector == previous) continue;
        previous = sector;
        u64 &bits = seen[sector / 64 * 2 + (site.event != Event::LOAD)];
        site.new_sectors += !(bits >> sector % 64 & 1);
        bits |= 1ull << sector % 64;
      }
    }
  }
};

} // namespace ks
