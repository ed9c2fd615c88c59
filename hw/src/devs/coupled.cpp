#include <fmt/core.h>

#include <algorithm>
#include <flitloom/hw/devs/coupled.hpp>
#include <flitloom/kernel/detail/joined.hpp>
#include <utility>

namespace flitloom::devs {
namespace detail {

std::uint16_t port_number(const std::vector<std::string>& ports, std::string_view port,
                          const std::string& owner, const char* direction) {
  const auto found = std::ranges::find(ports, port);
  if (found == ports.end() || found - ports.begin() > std::numeric_limits<std::uint16_t>::max()) {
    throw ModelError(fmt::format("'{}' has no {} '{}'; it has [{}]", owner, direction, port,
                                 flitloom::detail::joined(ports, ", ")));
  }
  return static_cast<std::uint16_t>(found - ports.begin());
}

/// Closure under coupling: a block's ports only pass events on, so paths can take their place.
class Flattener {
 public:
  Flat flat;

  explicit Flattener(const Coupled& whole) {
    add(whole, Path::whole, "", std::nullopt);
    std::ranges::stable_sort(edges_, {}, start_of);
    for (const Path& edge : edges_) {
      if (edge.from < inside || edge.from == Path::whole) {
        follow(edge);
      }
    }
  }

 private:
  // The ends of an edge are atomic models, or one of the two sides of a block.
  static constexpr std::uint32_t inside = 1U << 31U;

  static std::pair<std::uint32_t, std::uint16_t> start_of(const Path& edge) {
    return {edge.from, edge.output};
  }

  /// Events enter the block at `side`, and leave it at the next number.
  void add(const Coupled& block, std::uint32_t side, const std::string& prefix,
           std::optional<Position> position) {
    if (block.partition_ && !position) {
      position = {partitions_++, 0, 1};
    }
    std::vector<std::uint32_t> numbers;
    for (const Coupled::Member& part : block.parts_) {
      if (part.ensemble == nullptr) {
        numbers.push_back(std::exchange(next_side_, next_side_ + 2));
        add(block.blocks_[part.index], numbers.back(), prefix + part.name + "/", position);
        continue;
      }
      numbers.push_back(static_cast<std::uint32_t>(flat.atomics.size()));
      auto& atomic =
          *flat.atomics.emplace_back(&part.ensemble->make(prefix + part.name, part.index));
      if (const auto& place = position ? position : part.position) {
        atomic.place(*place);
      }
    }
    for (Path edge : block.couplings_) {
      edge.from = edge.from == Coupled::self
                      ? side
                      : numbers[edge.from] + (numbers[edge.from] >= inside ? 1 : 0);
      edge.to = edge.to != Coupled::self ? numbers[edge.to] : side == Path::whole ? side : side + 1;
      edges_.push_back(edge);
    }
  }

  void follow(const Path& path) {
    if (path.to < inside || path.to == Path::whole) {
      flat.paths.push_back(path);
      return;
    }
    const std::pair end(path.to, path.input);
    for (auto edge = std::ranges::lower_bound(edges_, end, {}, start_of);
         edge != edges_.end() && start_of(*edge) == end; ++edge) {
      follow({path.from, edge->to, path.output, edge->input, path.delay + edge->delay});
    }
  }

  std::vector<Path> edges_;
  std::uint32_t next_side_ = inside;
  std::uint32_t partitions_ = 0;
};

}  // namespace detail

Coupled::Part Coupled::add(Coupled block) {
  parts_.push_back({block.name_, nullptr, blocks_.size(), {}});
  blocks_.push_back(std::move(block));
  return static_cast<Part>(parts_.size() - 1);
}

const std::vector<std::string>& Coupled::ports_of(Part part, bool inputs) const {
  if (part == self) {
    return inputs ? inputs_ : outputs_;
  }
  if (part >= parts_.size()) {
    throw ModelError(fmt::format("'{}' has no part {}", name_, part));
  }
  const Member& member = parts_[part];
  return member.ensemble == nullptr ? blocks_[member.index].ports_of(self, inputs)
         : inputs                   ? member.ensemble->inputs
                                    : member.ensemble->outputs;
}

void Coupled::couple(Part from, std::string_view output, Part to, std::string_view input,
                     Time delay) {
  if (delay < 0 || (from == self && to == self)) {
    throw ModelError(fmt::format("in '{}', the coupling from '{}' to '{}' {}", name_, output, input,
                                 delay < 0 ? "has a negative delay" : "passes no model"));
  }
  const auto number = [&](Part part, std::string_view port, bool is_input) {
    const std::vector<std::string>& ports = ports_of(part, is_input);
    return detail::port_number(ports, port, part == self ? name_ : parts_[part].name,
                               is_input ? "input" : "output");
  };
  couplings_.push_back({from, to, number(from, output, from == self), number(to, input, to != self),
                        static_cast<Tick>(delay)});
}

detail::Flat Coupled::flatten() const { return detail::Flattener(*this).flat; }

}  // namespace flitloom::devs
