// Requests and replies between cores and memories, as a host makes them. Any network's adapter can
// be driven with the same traffic, since the traffic depends only on the seed and on that network.
#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <deque>
#include <random>
#include <string>
#include <vector>

struct Access {
  int type = 0;  ///< Requests to read and to write are 0 and 1, and their replies 2 and 3.
  unsigned core = 0;
  unsigned memory = 0;
  std::uint64_t pushed = 0;
};

struct ClosedLoop {
  /// The arguments are FILE CORES MEMORIES RATE WINDOW SERVICE CYCLES SEED. A core makes a request
  /// with the chance RATE in a cycle, while fewer than WINDOW are unanswered. A memory takes one
  /// every SERVICE cycles, unless its replies are held up.
  explicit ClosedLoop(char** words)
      : file(words[1]),
        cores(static_cast<unsigned>(std::stoul(words[2]))),
        memories(static_cast<unsigned>(std::stoul(words[3]))),
        rate(std::stod(words[4])),
        window(std::stoul(words[5])),
        service(std::stoull(words[6])),
        cycles(std::stoull(words[7])),
        random(std::stoull(words[8])) {}

  /// `Port` has has_room(device, bytes), push(from, to, access, bytes), pop(device) and step().
  /// Prints the mean latency, the packets a cycle, and the nanoseconds a cycle.
  template <class Port>
  void run(Port& port) {
    std::vector<Access> all(cores * window);
    std::vector<Core> own_cores(cores);
    std::vector<Memory> own_memories(memories);
    for (std::size_t index = 0; index < all.size(); ++index) {
      own_cores[index / window].free.push_back(&all[index]);
    }
    for (Core& core : own_cores) {
      core.next_request = gap() - 1;
    }
    const auto start = std::chrono::steady_clock::now();
    for (now = 0; now < cycles; ++now) {
      for (unsigned core = 0; core < cores; ++core) {
        step_core(port, core, own_cores[core]);
      }
      for (unsigned memory = 0; memory < memories; ++memory) {
        step_memory(port, cores + memory, own_memories[memory]);
      }
      port.step();
    }
    const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
    const auto measured_cycles = cycles - cycles / 5;
    std::printf("\n%.4f %.5f %.1f\n", latency_cycles / std::max(packets, 1.0),
                packets / static_cast<double>(measured_cycles),
                time.count() / static_cast<double>(cycles));
  }

  std::string file;
  unsigned cores;
  unsigned memories;

 private:
  static constexpr unsigned control_bytes = 8;
  static constexpr unsigned data_bytes = 136;
  static constexpr std::size_t most_replies = 4;

  struct Core {
    std::vector<Access*> free;
    std::uint64_t next_request = 0;
    bool writes = false;
  };

  struct Memory {
    std::deque<Access*> replies;
    std::uint64_t free_from = 0;
  };

  static unsigned bytes_of(int type) { return type == 1 || type == 2 ? data_bytes : control_bytes; }

  std::uint64_t gap() {
    const double unit = (static_cast<double>(random() >> 11U) + 1) * 0x1p-53;
    return rate >= 1  ? 1
           : rate > 0 ? 1 + static_cast<std::uint64_t>(std::log(unit) / log_of_idling)
                      : cycles + 1;
  }

  void count(const Access& access) {
    if (now >= cycles / 5) {
      latency_cycles += static_cast<double>(now - access.pushed);
      ++packets;
    }
  }

  template <class Port>
  void step_core(Port& port, unsigned id, Core& core) {
    if (Access* reply = core.free.size() < window ? port.pop(id) : nullptr) {
      count(*reply);
      core.free.push_back(reply);
    }
    const int type = core.writes ? 1 : 0;
    if (now >= core.next_request && !core.free.empty() && port.has_room(id, bytes_of(type))) {
      Access* request = core.free.back();
      core.free.pop_back();
      const std::uint64_t draw = random();
      *request = {type, id, cores + static_cast<unsigned>((draw >> 32U) * memories >> 32U), now};
      port.push(id, request->memory, request, bytes_of(type));
      core.writes = draw % 4 == 0;
      core.next_request = now + gap();
    }
  }

  template <class Port>
  void step_memory(Port& port, unsigned id, Memory& memory) {
    if (Access* request = now >= memory.free_from && memory.replies.size() < most_replies
                              ? port.pop(id)
                              : nullptr) {
      count(*request);
      request->type += 2;
      memory.replies.push_back(request);
      memory.free_from = now + service;
    }
    if (!memory.replies.empty() && port.has_room(id, bytes_of(memory.replies.front()->type))) {
      Access* reply = memory.replies.front();
      memory.replies.pop_front();
      reply->pushed = now;
      port.push(id, reply->core, reply, bytes_of(reply->type));
    }
  }

  double rate;
  double log_of_idling = std::log1p(-rate);
  std::size_t window;
  std::uint64_t service;
  std::uint64_t cycles;
  std::mt19937_64 random;
  std::uint64_t now = 0;
  double latency_cycles = 0;
  double packets = 0;
};
