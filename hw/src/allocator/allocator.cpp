#include <algorithm>
#include <array>
#include <flitloom/hw/allocator/allocator.hpp>

namespace flitloom {
namespace {

using detail::bit;
using detail::for_each_bit;

/// For each output in play, the least rank of the bids for it.
using Ranks = std::array<std::uint16_t, Allocator::max_size>;
constexpr std::uint16_t unranked = 0xffff;

/// An output arbiter's order: urgent bids first, and then in turn.
std::uint16_t rank(const Allocator& allocator, const Request& request, unsigned output) {
  constexpr unsigned turns = 2 * Allocator::max_size;
  const bool urgent =
      allocator.kind != AllocatorKind::islip && (request.urgent >> output & 1U) != 0;
  const auto turn =
      static_cast<unsigned>(request.input - allocator.next_input[request.base + output]) % turns;
  return static_cast<std::uint16_t>(turn + (urgent ? 0 : turns));
}

/// Takes a granted output out of every other request.
void withdraw(std::span<Request> requests, Request& winner) {
  for (Request& other : requests) {
    other.outputs &= other.base == winner.base ? ~bit(winner.grant) : ~std::uint64_t{0};
  }
  winner.outputs = 0;
}

void input_first(const Allocator& allocator, std::span<Request> requests) {
  Ranks best;
  for (Request& request : requests) {
    request.grant = static_cast<std::uint8_t>(allocator.pick(request, request.outputs));
    best[request.base + request.grant] = unranked;
  }
  Ranks ranks;
  for (const Request& request : requests) {
    std::uint16_t& least = best[request.base + request.grant];
    least = std::min(least, ranks[request.input] = rank(allocator, request, request.grant));
  }
  for (Request& request : requests) {
    if (ranks[request.input] == best[request.base + request.grant]) {
      allocator.grant(request, request.grant);
    } else {
      request.grant = Request::refused;
    }
  }
}

/// Each output offers itself to one input, and each input accepts one offer. Later rounds of iSLIP
/// match what is left and move no arbiter, which keeps it free of starvation.
void output_first(const Allocator& allocator, std::span<Request> requests, unsigned rounds) {
  for (unsigned round = 0; round < rounds; ++round) {
    // Only outputs with several requests need their arbiters.
    struct Demand {
      std::uint64_t wanted;
      std::uint64_t contested;
    };
    std::array<Demand, Allocator::max_size> by_base;
    for (const Request& request : requests) {
      by_base[request.base] = {0, 0};
    }
    for (const Request& request : requests) {
      Demand& demand = by_base[request.base];
      demand.contested |= demand.wanted & request.outputs;
      demand.wanted |= request.outputs;
    }
    Ranks best;
    for (const Request& request : requests) {
      Demand& demand = by_base[request.base];
      for_each_bit(request.outputs & demand.contested, [&](unsigned at) {
        std::uint16_t& least = best[request.base + at];
        const std::uint16_t own = rank(allocator, request, at);
        least = (demand.wanted >> at & 1U) != 0 ? own : std::min(least, own);
      });
      demand.wanted &= ~request.outputs;  // From now on it holds the outputs without a rank yet.
    }
    std::array<std::uint64_t, Allocator::max_size> offered;
    for (const Request& request : requests) {
      std::uint64_t lost = 0;
      for_each_bit(request.outputs & by_base[request.base].contested, [&](unsigned at) {
        lost |= std::uint64_t{rank(allocator, request, at) != best[request.base + at]} << at;
      });
      offered[request.input] = request.outputs & ~lost;
    }
    for (Request& request : requests) {
      const std::uint64_t offers = offered[request.input];
      if (offers != 0 && round == 0) {
        allocator.grant(request, allocator.pick(request, offers));
      } else if (offers != 0) {
        request.grant = static_cast<std::uint8_t>(allocator.pick(request, offers));
      }
    }
    for (Request& request : round + 1 < rounds ? requests : std::span<Request>()) {
      if (request.grant != Request::refused) {
        withdraw(requests, request);
      }
    }
  }
}

/// The cells of a diagonal share no input and no output. Granting the diagonals in turn is the same
/// as always granting the open cell whose diagonal comes soonest.
void wavefront(Allocator& allocator, std::span<Request> requests) {
  const unsigned size = allocator.size;
  while (true) {
    Request* winner = nullptr;
    unsigned soonest = ~0U;
    unsigned output = 0;
    for (Request& request : requests) {
      for_each_bit(request.outputs, [&](unsigned at) {
        unsigned wait = request.input + request.base + at + size - allocator.diagonal;
        wait -= wait >= 2 * size ? 2 * size : wait >= size ? size : 0;
        wait += (request.urgent >> at & 1U) != 0 ? 0 : size;
        if (wait < soonest) {
          soonest = wait;
          winner = &request;
          output = at;
        }
      });
    }
    if (winner == nullptr) {
      break;
    }
    winner->grant = static_cast<std::uint8_t>(output);
    withdraw(requests, *winner);
  }
  allocator.diagonal = static_cast<std::uint16_t>((allocator.diagonal + 1U) % size);
}

/// If no input has a choice, it does not matter which side of a separable allocator goes first.
bool leave_no_choice(std::span<const Request> requests) {
  std::uint64_t further = 0;
  for (const Request& request : requests) {
    further |= detail::without_lowest_bit(request.outputs);
  }
  return further == 0;
}

}  // namespace

void Allocator::allocate_among(std::span<Request> requests) {
  if (kind == AllocatorKind::input_first ||
      (detail::is_separable(kind) && leave_no_choice(requests))) {
    input_first(*this, requests);
    return;
  }
  for (Request& request : requests) {
    request.grant = Request::refused;
  }
  switch (kind) {
    case AllocatorKind::input_first:  // Taken above.
    case AllocatorKind::output_first:
      return output_first(*this, requests, 1);
    case AllocatorKind::islip:
      return output_first(*this, requests, iterations);
    case AllocatorKind::wavefront:
      return wavefront(*this, requests);
  }
}

}  // namespace flitloom
