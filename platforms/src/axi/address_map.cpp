#include "axi/address_map.hpp"

#include <fmt/core.h>

#include <boost/algorithm/string/trim.hpp>
#include <flitloom/config/detail/numbers.hpp>

namespace flitloom::detail::axi {
namespace {

[[noreturn]] void refuse_map(const std::string& why) { throw DescriptionError("address_map", why); }

/// The highest address that every channel of the port can carry.
std::uint64_t last_address(const Port& port) {
  unsigned bits = port.has(t) ? port.bits[t][dest] : word_bits;
  for (const Channel channel : {aw, ar}) {
    bits = port.has(channel) ? std::min<unsigned>(bits, port.bits[channel][addr]) : bits;
  }
  return low_bits(bits);
}

std::string name_of_target(const Plan& plan, std::uint32_t target) {
  return plan.is_memory() ? "the design" : plan.port_of(target).name;
}

Range read_entry(const std::string& entry, std::uint32_t& next_target, const Plan& plan) {
  const std::size_t equals = entry.find('=');
  std::uint32_t target = plan.is_memory() || equals != std::string::npos ? 0 : next_target++;
  if (equals != std::string::npos) {
    const std::string name = boost::trim_copy(entry.substr(0, equals));
    Texts known;
    for (const Port& port : std::span(plan.design.ports).subspan(plan.design.managers)) {
      known.push_back(port.name);
    }
    target = static_cast<std::uint32_t>(std::ranges::find(known, name) - known.begin());
    if (target == known.size()) {
      throw DescriptionError("address_map", fmt::format("no subordinate is at a port '{}'", name),
                             name, known);
    }
  }
  if (target >= plan.targets()) {
    refuse_map(
        fmt::format("there are more ranges than the {} subordinates; write a further one as \"{} = "
                    "FIRST..LAST\"",
                    plan.targets(), name_of_target(plan, 0)));
  }
  const std::string text = entry.substr(equals + 1);
  const std::size_t dots = text.find("..");
  const auto first = to_address(text.substr(0, dots));
  const auto last = dots != std::string::npos ? to_address(text.substr(dots + 2))
                    : plan.design.is_stream() ? first
                                              : std::nullopt;
  if (!first || !last || *last < *first) {
    refuse_map(fmt::format(
        "write a range as its first and its last address, such as \"0x1000..0x1fff\", not '{}'",
        entry));
  }
  return {*first, *last, target};
}

std::string text_of(const Plan& plan, const Range& range) {
  return fmt::format("{:#x}..{:#x} of {}", range.first, range.last,
                     name_of_target(plan, range.target));
}

void check_range(const Plan& plan, const Range& range, std::uint64_t highest) {
  if (range.last > highest) {
    refuse_map(fmt::format(
        "the range {} ends past {:#x}, which is the most that the managers' {} can hold",
        text_of(plan, range), highest, plan.design.is_stream() ? "TDEST" : "addresses"));
  }
  if (plan.design.is_stream()) {
    return;
  }
  if (const unsigned word = plan.widest_bytes();
      range.first % word != 0 || (range.last + 1) % word != 0) {
    refuse_map(fmt::format(
        "the range {} must consist of whole words of {} bytes; its last address belongs to it",
        text_of(plan, range), word));
  }
  const std::uint64_t seen = plan.is_memory() ? highest : last_address(plan.port_of(range.target));
  if (range.last - range.first > seen - (plan.local_addresses ? 0 : range.first & seen)) {
    refuse_map(
        fmt::format("the range {} has more addresses than that port's {} bits can tell apart",
                    text_of(plan, range), std::bit_width(seen)));
  }
}

}  // namespace

std::optional<std::uint64_t> to_address(std::string text) {
  boost::trim(text);
  std::erase(text, '_');
  const bool is_hex = text.starts_with("0x") || text.starts_with("0X");
  return to_number<std::uint64_t>(std::string_view(text).substr(is_hex ? 2 : 0), is_hex ? 16 : 10);
}

std::vector<Range> read_address_map(const Texts& entries, const Plan& plan) {
  std::uint64_t highest = ~std::uint64_t{0};
  for (const Port& port : std::span(plan.design.ports).first(plan.design.managers)) {
    highest = std::min(highest, last_address(port));
  }
  std::vector<Range> given;
  std::uint32_t next_target = 0;
  for (const std::string& entry : entries) {
    given.push_back(read_entry(entry, next_target, plan));
  }
  if (entries.empty() && plan.targets() == 1) {
    const bool is_limited = !plan.is_memory() && !plan.design.is_stream();
    highest = is_limited ? std::min(highest, last_address(plan.port_of(0))) : highest;
    given.push_back({0, highest, 0});
  }
  for (std::uint32_t target = 0; target < plan.targets(); ++target) {
    if (std::ranges::count(given, target, &Range::target) == 0) {
      if (!entries.empty() || !plan.design.is_stream()) {
        refuse_map(
            fmt::format("{} has no addresses; give a range such as \"0x1000..0x1fff\" for each of "
                        "the {} subordinates",
                        name_of_target(plan, target), plan.targets()));
      }
      given.push_back({target, target, target});
    }
  }
  std::ranges::sort(given, {}, &Range::first);
  std::vector<Range> all;
  for (const Range& range : given) {
    check_range(plan, range, highest);
    if (!all.empty() && range.first <= all.back().last) {
      refuse_map(
          fmt::format("the range {} overlaps {}", text_of(plan, range), text_of(plan, all.back())));
    }
    if (const std::uint64_t next = all.empty() ? 0 : all.back().last + 1; next < range.first) {
      all.push_back({next, range.first - 1, plan.targets()});
    }
    all.push_back(range);
  }
  if (all.back().last < highest) {
    all.push_back({all.back().last + 1, highest, plan.targets()});
  }
  return all;
}

}  // namespace flitloom::detail::axi
