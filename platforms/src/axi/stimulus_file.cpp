// A table of bursts, in CSV. docs/axi.md describes it.
#include <fmt/core.h>

#include <bit>
#include <flitloom/config/detail/csv_reader.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/kernel/detail/joined.hpp>

#include "axi/address_map.hpp"
#include "axi/reading.hpp"

namespace flitloom::detail::axi {
namespace {

namespace column {
enum : std::uint8_t { cycle, action, manager, address, beats, beat_bytes, burst, id, seed };
}  // namespace column

constexpr std::string_view version_mark = "flitloom bursts";
constexpr std::uint64_t most_cycles = 1'000'000'000;
constexpr std::uint64_t most_of_a_word = 0xffffffff;

std::uint64_t number_or(const CsvReader& file, std::size_t place, std::uint64_t least,
                        std::uint64_t most, std::uint64_t otherwise) {
  return file.cell(place).empty() ? otherwise : file.number(place, least, most);
}

std::size_t choice_in(const CsvReader& file, std::size_t place, const Names& names) {
  const std::optional<std::string> name = match_name(file.cell(place), names);
  if (!name) {
    file.refuse(fmt::format("{} is none of {}", in_quotes(file.cell(place)), joined(names, ", ")));
  }
  return static_cast<std::size_t>(std::ranges::find(names, *name) - names.begin());
}

Burst burst_in(const CsvReader& file, const Plan& plan, bool writes) {
  const auto manager =
      static_cast<std::uint16_t>(file.number(column::manager, 0, plan.design.managers - 1));
  const std::optional<std::uint64_t> address = to_address(std::string(file.cell(column::address)));
  if (!address) {
    file.refuse(fmt::format("{} is no address", in_quotes(file.cell(column::address))));
  }
  const std::uint64_t bytes = number_or(file, column::beat_bytes, 1, max_data_bytes,
                                        std::bit_floor(plan.design.ports[manager].data_bytes));
  if (!std::has_single_bit(bytes)) {
    file.refuse("beat_bytes must be a power of two");
  }
  const Burst own{
      file.number(column::cycle, 0, most_cycles),
      *address,
      static_cast<std::uint32_t>(
          number_or(file, column::seed, 0, most_of_a_word, file.origin().line)),
      static_cast<std::uint32_t>(number_or(file, column::id, 0, most_of_a_word, 0)),
      static_cast<std::uint32_t>(number_or(file, column::beats, 1, page_bytes, 1)),
      manager,
      static_cast<std::uint8_t>(std::countr_zero(bytes)),
      file.cell(column::burst).empty()
          ? Burst::incr
          : static_cast<Burst::Kind>(choice_in(
                file, column::burst, {Burst::kind_names.begin(), Burst::kind_names.end()})),
      writes};
  if (const std::string why = objection(plan, own); !why.empty()) {
    file.refuse(why);
  }
  return own;
}

}  // namespace

Stimulus read_stimulus(const Settings& settings, const std::string& path, const Plan& plan) {
  constexpr std::size_t most_rows = 10'000'000;
  CsvReader file(path, {{{"cycle"}},
                        {{"action"}, true, false, true},
                        {{"manager"}},
                        {{"address"}, true, false, true},
                        {{"beats"}, false},
                        {{"beat_bytes"}, false},
                        {{"burst"}, false},
                        {{"id"}, false},
                        {{"seed"}, false}});
  if (!file.find_header([&](const std::string& line) {
        const std::size_t mark = line.find(version_mark);
        if (mark != std::string::npos &&
            std::strtoul(&line[mark + version_mark.size()], nullptr, 10) != 1) {
          file.refuse("this version of Flitloom reads only version 1 of such files");
        }
        return mark != std::string::npos;
      })) {
    file.refuse("there is no header with the columns cycle, action, manager and address");
  }
  Stimulus stimulus;
  for (std::size_t rows = 1; file.next(); ++rows) {
    if (rows > most_rows) {
      file.refuse("the limit is 10 million rows");
    }
    const std::size_t action = choice_in(file, column::action, {"read", "write", "reset", "drain"});
    const Cycle cycle = action == 3 ? never : file.number(column::cycle, 0, most_cycles);
    if (!stimulus.empty() && !stimulus.back().bursts.empty() &&
        cycle < stimulus.back().bursts.back().cycle + (action == 2 ? 1 : 0)) {
      file.refuse(
          "the cycles must not fall, and a reset must come after the bursts before it; they count "
          "from the last reset or drain");
    }
    if (action >= 2) {
      stimulus.push_back(
          {static_cast<std::uint32_t>(number_or(file, column::seed, 0, most_of_a_word, 0)), cycle});
    } else {
      stimulus.resize(std::max<std::size_t>(stimulus.size(), 1));
      stimulus.back().bursts.push_back(burst_in(file, plan, action == 1));
    }
  }
  if (stimulus.empty()) {
    file.refuse("the file has no rows");
  }
  std::ranges::for_each(file.notices(),
                        [&](const std::string& notice) { settings.add_notice(notice); });
  return stimulus;
}

std::string to_csv(const Stimulus& stimulus) {
  std::string text = fmt::format(
      "# {} 1\ncycle,action,manager,address,beats,beat_bytes,burst,id,seed\n", version_mark);
  for (const Episode& episode : stimulus) {
    const bool drains = episode.reset_cycle == never;
    text += fmt::format("{},{},,,,,,,{}\n", drains ? 0 : episode.reset_cycle,
                        drains ? "drain" : "reset", episode.seed);
    for (const Burst& own : episode.bursts) {
      text += fmt::format("{},{},{},{:#x},{},{},{},{},{}\n", own.cycle,
                          own.writes ? "write" : "read", own.manager, own.address, own.beats,
                          own.beat_bytes(), Burst::kind_names.at(own.kind), own.id, own.seed);
    }
  }
  return text;
}

}  // namespace flitloom::detail::axi
