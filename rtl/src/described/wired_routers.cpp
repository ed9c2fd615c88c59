#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/detail/bits.hpp>
#include <flitloom/rtl/detail/wired_routers.hpp>

#include "inner_waves.hpp"
#include "watchdog.hpp"

namespace flitloom::detail {

struct WiredRouters::Watch {
  Watchdog dog;
  Watchdog::Watch& own = dog.add("the network");
  std::optional<InnerWaves> waves;
  Cycle first_cycle = 0;

  /// A cycle lasts a nanosecond, and the clock is low in its second half.
  void dump(Cycle cycle, bool is_low) const {
    if (waves && cycle >= first_cycle) [[unlikely]] {
      waves->dump(1000 * cycle + (is_low ? 500 : 0));
    }
  }
};

WiredRouters::WiredRouters(const DescribedNetwork& network, bool quiet,
                           std::optional<std::uint64_t> seed)
    : network_(network),
      quiet_(quiet),
      forward_words_(network.layout.port_words() - 1),
      nothing_(forward_words_),
      watch_(std::make_unique<Watch>()) {
  std::vector<const char*> plusargs;
  for (const std::string& plusarg : network.description.sources.plusargs) {
    plusargs.push_back(plusarg.c_str());
  }
  for (const DescribedCalls* library : network.libraries) {
    // Verilator takes a positive int.
    const int own_seed = seed ? static_cast<int>(mix(mix(*seed) + contexts_.size()) >> 33U) | 1 : 0;
    contexts_.push_back(
        library->create_context({own_seed, static_cast<int>(plusargs.size()), plusargs.data()}));
    has_falling_edges_ = has_falling_edges_ || library->has_falling_edges;
  }
  enter();
  for (const DescribedNetwork::Copy& copy : network.copies) {
    const DescribedCalls& library = *network.libraries[copy.variant];
    const WrapperPins pins = library.create(contexts_[copy.variant], copy.name.c_str());
    std::ranges::copy(copy.straps, pins.straps);
    copies_.push_back({pins, library.evaluate});
  }
  for (std::uint32_t link = 0; link < network.links.size(); ++link) {
    join(link);
  }
}

WiredRouters::~WiredRouters() {
  enter();
  watch_->waves.reset();
  for (std::size_t index = 0; index < copies_.size(); ++index) {
    network_.libraries[network_.copies[index].variant]->destroy(copies_[index].pins.handle);
  }
  for (std::size_t variant = 0; variant < contexts_.size(); ++variant) {
    network_.libraries[variant]->destroy_context(contexts_[variant]);
  }
}

// A node's side of a link is the router's own input.
void WiredRouters::join(std::uint32_t link) {
  using enum RtlLink::Kind;
  const auto& [kind, node, from, to] = network_.links[link];
  const std::size_t words = network_.layout.port_words();
  Wires wires{copies_[from.copy].pins.out + from.port * words + 1,
              copies_[to.copy].pins.in + to.port * words + 1,
              copies_[to.copy].pins.out + to.port * words,
              copies_[from.copy].pins.in + from.port * words};
  if (kind == between_routers) {
    copies_[from.copy].joints.push_back(
        {wires.sent, wires.received, forward_words_, to.copy, link});
    copies_[to.copy].joints.push_back({wires.answered, wires.heard, 1, from.copy, link});
  }
  wires.sent = kind == from_node ? wires.received : wires.sent;
  wires.answered = kind == to_node      ? wires.heard
                   : kind == to_nothing ? nothing_.data()
                                        : wires.answered;
  wires_.push_back(wires);
}

void WiredRouters::enter() const {
  for (std::size_t variant = 0; variant < contexts_.size(); ++variant) {
    network_.libraries[variant]->enter(contexts_[variant], cycle_, !quiet_, asserts_);
  }
}

void WiredRouters::drive(std::size_t link, Word control, const Word* data) {
  Word* const words = wires_[link].received;
  words[0] = control;
  std::copy_n(data, network_.layout.data_words(), words + 1);
  copies_[network_.links[link].to.copy].stale = any_stale_ = true;
}

void WiredRouters::answer(std::size_t link, Word word) {
  if (std::exchange(*wires_[link].heard, word) != word) {
    copies_[network_.links[link].from.copy].stale = any_stale_ = true;
  }
}

void WiredRouters::pass_on(const Copy& copy) {
  for (const Joint& joint : copy.joints) {
    Word changed = 0;
    for (std::uint32_t word = 0; word < joint.words; ++word) {
      changed |= std::exchange(joint.to[word], joint.from[word]) ^ joint.from[word];
    }
    copies_[joint.copy].stale |= changed != 0;
    last_change_ = changed != 0 ? &joint : last_change_;
    any_stale_ |= changed != 0;
  }
}

void WiredRouters::evaluate(std::uint32_t copy) {
  if (const char* const failure = copies_[copy].evaluate(copies_[copy].pins.handle)) [[unlikely]] {
    const DescribedNetwork::Copy& own = network_.copies[copy];
    const bool loops = std::string_view(failure).ends_with("did not converge.");
    throw RtlFault(
        loops ? "loop" : "assertion", copy,
        loops ? fmt::format(
                    "{}: a combinational loop never settles; Verilator found loops through {}",
                    own.name, network_.libraries[own.variant]->loops)
              : fmt::format("{}: {}", own.name, failure));
  }
}

// A path without a loop crosses each link at most once in each direction for each of its bits, and
// in practice far fewer.
void WiredRouters::evaluate_stale() {
  const std::size_t most_rounds = 100 + 2 * wires_.size();
  for (std::size_t round = 0; std::exchange(any_stale_, false); ++round) {
    if (round == most_rounds) {
      const RtlLink& link = network_.links[last_change_->link];
      const bool back = last_change_->words == 1;
      const RtlLink::End& end = back ? link.to : link.from;
      throw RtlFault(
          "loop", end.copy,
          fmt::format("{}: {} is on a combinational loop between routers that never settles",
                      network_.name_of(end),
                      back ? network_.output_at(end.port, 0)
                           : network_.output_at(end.port, 1) + " or " +
                                 network_.output_at(end.port, 2) +
                                 (network_.layout.side_bits > 0 ? " or a side band" : "")));
    }
    for (std::uint32_t index = 0; index < copies_.size(); ++index) {
      if (Copy& copy = copies_[index]; std::exchange(copy.stale, false)) {
        *copy.pins.load ^= 1U;
        evaluate(index);
        pass_on(copy);
      }
    }
  }
}

// If the falling edge moves nothing, it can share an evaluation with the new inputs. If it does,
// all routers must have it before any sees what it did to another.
void WiredRouters::settle() {
  enter();
  const Watchdog::Step step(watch_->own);
  if (has_falling_edges_) {
    evaluate_stale();
  }
  for (std::uint32_t index = 0; index < copies_.size(); ++index) {
    Copy& copy = copies_[index];
    *copy.pins.clock = 0;
    if (std::exchange(copy.stale, false)) {
      *copy.pins.load ^= 1U;
    }
    evaluate(index);
    if (!has_falling_edges_) {
      pass_on(copy);
    }
  }
  for (std::size_t index = 0; has_falling_edges_ && index < copies_.size(); ++index) {
    pass_on(copies_[index]);
  }
  evaluate_stale();
  watch_->dump(cycle_, true);
}

// A router sees its new inputs only once they are loaded, so each may pass its outputs on at once.
void WiredRouters::rise() {
  const Watchdog::Step step(watch_->own);
  for (std::uint32_t index = 0; index < copies_.size(); ++index) {
    *copies_[index].pins.clock = 1;
    evaluate(index);
    pass_on(copies_[index]);
  }
  watch_->dump(++cycle_, false);
}

void WiredRouters::set_running(bool running) {
  enter();
  const Watchdog::Step step(watch_->own);
  for (std::uint32_t index = 0; index < copies_.size(); ++index) {
    evaluate(index);
    copies_[index].pins.straps[0] = running ? 1 : 0;
    *copies_[index].pins.strap ^= 1U;
    evaluate(index);
    pass_on(copies_[index]);
  }
}

void WiredRouters::reset(bool asserts) {
  const auto wait = [&](Cycle cycles) {
    for (const Cycle end = cycle_ + cycles; cycle_ < end;) {
      settle();
      rise();
    }
  };
  asserts_ = asserts;
  // An asynchronous reset needs an edge to clear a random register whose clock it stops.
  if (!asserts && cycle_ == 0) {
    set_running(true);
  }
  set_running(false);
  wait(network_.description.reset_cycles);
  asserts_ = true;
  set_running(true);
  wait(network_.description.idle_cycles);
}

void WiredRouters::write_coverage(const std::filesystem::path& folder) const {
  for (std::size_t variant = 0; variant < contexts_.size(); ++variant) {
    network_.libraries[variant]->write_coverage(
        contexts_[variant], (folder / fmt::format("design_{}.dat", variant)).c_str());
  }
}

void WiredRouters::begin_waves(std::uint32_t copy, Cycle first_cycle) {
  watch_->waves.emplace(*network_.libraries[network_.copies[copy].variant],
                        copies_[copy].pins.handle);
  watch_->first_cycle = first_cycle;
}

std::string WiredRouters::finish_waves() { return watch_->waves ? watch_->waves->finish() : ""; }

void WiredRouters::run_final_blocks() {
  enter();
  for (std::uint32_t index = 0; index < copies_.size(); ++index) {
    const DescribedNetwork::Copy& own = network_.copies[index];
    if (const char* const failure =
            network_.libraries[own.variant]->run_final_blocks(copies_[index].pins.handle)) {
      throw RtlFault("assertion", index, fmt::format("{}: {}", own.name, failure));
    }
  }
  enter();
}

}  // namespace flitloom::detail
