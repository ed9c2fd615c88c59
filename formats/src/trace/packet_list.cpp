// Packets as CSV, as Flitloom writes it and as spreadsheets save it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <flitloom/config/detail/numbers.hpp>
#include <flitloom/config/names.hpp>
#include <flitloom/config/values.hpp>
#include <flitloom/formats/detail/traces.hpp>
#include <utility>

namespace flitloom::detail {
namespace {

constexpr std::string_view signature = "# flitloom packets format ";
constexpr std::array kind_names = {"data", "read", "write"};
constexpr std::size_t absent = ~std::size_t{0};

Names split(std::string_view line, char separator) {
  Names cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  for (std::string& cell : cells) {
    cell = std::string(trimmed(cell));
  }
  return cells;
}

/// Whether the line ends within a cell that started with a quote.
bool ends_in_quotes(std::string_view line, char separator) {
  bool quoted = false;
  bool may_open = true;  // At a cell's start, or after the first of two quotes.
  for (const char letter : line) {
    const bool turns = letter == '"' && (quoted || may_open);
    quoted = quoted != turns;
    may_open = turns || letter == separator;
  }
  return quoted;
}

class PacketList {
 public:
  PacketList(const std::string& path, NodeId nodes, std::uint16_t default_flits,
             std::optional<Recording>& recording)
      : stream_(path), nodes_(nodes), default_flits_(default_flits) {
    constexpr unsigned most_title_rows = 100;
    for (auto line = stream_.line(); line && stream_.origin().line <= most_title_rows;
         line = stream_.line()) {
      if (const std::size_t at = plain_name(*line).find(signature); at != std::string::npos) {
        recording = read_recording(line->substr(at + signature.size()));
      } else if (std::ranges::any_of(std::string_view(",;\t|"),
                                     [&](char one) { return read_header(*line, one); })) {
        return;
      }
    }
    throw InputError(
        {path},
        "this is no netrace file, and no CSV with the columns cycle, source and destination");
  }

  bool read(TraceRecord& record) {
    Names cells;
    while (std::ranges::all_of(cells, &std::string::empty) || cells[0].starts_with("# ")) {
      const auto line = row();
      if (!line) {
        return false;
      }
      cells = split(*line, separator_);
    }
    if (cells.size() > width_ &&
        !std::all_of(cells.begin() + static_cast<std::ptrdiff_t>(width_), cells.end(),
                     [](const auto& cell) { return cell.empty(); })) {
      refuse("this row has more cells than the header");
    }
    cells.resize(width_);
    ListedPacket& packet = record.packet = {
        number(cells[cycle_], "cycle", 0, Cycle{1} << 56U),
        static_cast<NodeId>(number(cells[source_], "source", 0, nodes_ - 1)),
        static_cast<NodeId>(number(cells[destination_], "destination", 0, nodes_ - 1)),
        flits_ == absent ? default_flits_
                         : static_cast<std::uint16_t>(number(cells[flits_], "flits", 1, 65535))};
    if (packet.cycle < std::exchange(previous_cycle_, packet.cycle)) {
      refuse("this cycle is earlier than the one above; sort the rows by cycle");
    }
    if (kind_ != absent) {
      const auto* const found = std::ranges::find_if(
          kind_names, [&](const char* name) { return same_name(cells[kind_], name); });
      if (found == kind_names.end()) {
        refuse("kind must be data, read or write, not " + in_quotes(cells[kind_]));
      }
      packet.kind = static_cast<PacketKind>(found - kind_names.begin());
    }
    return true;
  }

 private:
  [[noreturn]] void refuse(const std::string& why) const {
    throw InputError({stream_.origin().source, row_line_.value_or(stream_.origin().line)}, why);
  }

  /// A cell in quotes may hold line breaks. But a line that looks like a packet is one, so that a
  /// stray quote loses none.
  std::optional<std::string> row() {
    constexpr unsigned most_lines = 100;
    std::optional<std::string> text = ahead_ ? std::exchange(ahead_, {}) : stream_.line();
    row_line_ = stream_.origin().line;
    for (unsigned lines = 1; text && lines < most_lines && ends_in_quotes(*text, separator_);
         ++lines) {
      if (ahead_ = stream_.line(); !ahead_ || is_packet(split(*ahead_, separator_))) {
        break;
      }
      text->append(" ").append(*std::exchange(ahead_, {}));
    }
    return text;
  }

  [[nodiscard]] bool is_packet(const Names& cells) const {
    return std::ranges::all_of(std::array{cycle_, source_, destination_}, [&](std::size_t column) {
      return column < cells.size() && cells[column].find_first_of("0123456789") == 0;
    });
  }

  // A spreadsheet may add ".0" or ",00", but ",000" could be thousands. It may also write an
  // exponent, which from 10^11 on hides digits.
  [[nodiscard]] std::uint64_t number(const std::string& cell, const char* name, std::uint64_t least,
                                     std::uint64_t most) const {
    const std::string_view text = cell;
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    const std::string_view rest = text.substr(digits.size());
    std::optional<std::uint64_t> value;
    if (rest.empty() || rest == ".0" || rest == ",0" || rest == ".00" || rest == ",00") {
      value = to_number<std::uint64_t>(digits);
    } else if (const double real = to_number<double>(text).value_or(-1);
               !digits.empty() && rest.find_first_of("eE") != std::string_view::npos && real >= 0 &&
               real < 1e11 && real == std::floor(real)) {
      value = static_cast<std::uint64_t>(real);
    }
    if (!value || *value < least || *value > most) {
      refuse(fmt::format("{} must be a whole number from {} to {}, not {}", name, least, most,
                         in_quotes(cell)));
    }
    return *value;
  }

  [[nodiscard]] Recording read_recording(const std::string& text) const {
    constexpr Cycle most = 1'000'000'000'000;
    Names words = split(text.substr(0, text.find_first_of(",;\t|\"")), ' ');
    if (words[0] != "1") {
      refuse("this list has a format that this version does not know");
    }
    if (words.size() == 1) {
      return {};
    }
    words.resize(7);
    return {Recording::Phases{number(words[2], "warmup", 0, most),
                              number(words[4], "cycles", 1, most),
                              number(words[6], "drain", 0, most)}};
  }

  bool read_header(const std::string& line, char separator) {
    const Names cells = split(line, separator);
    const auto column = [&](std::initializer_list<const char*> names) {
      std::size_t found = absent;
      for (std::size_t index = 0; index < cells.size(); ++index) {
        if (std::ranges::any_of(names,
                                [&](const char* name) { return same_name(cells[index], name); }) &&
            std::exchange(found, index) != absent) {
          refuse(fmt::format("there are two columns for {}", *names.begin()));
        }
      }
      return found;
    };
    separator_ = separator;
    width_ = cells.size();
    cycle_ = column({"cycle", "time"});
    source_ = column({"source", "src"});
    destination_ = column({"destination", "dst", "dest"});
    flits_ = column({"flits"});
    kind_ = column({"kind"});
    return std::max({cycle_, source_, destination_}) != absent;
  }

  InputStream stream_;
  NodeId nodes_;
  std::uint16_t default_flits_;
  char separator_ = ',';
  std::size_t width_ = 0;
  std::size_t cycle_ = absent;
  std::size_t source_ = absent;
  std::size_t destination_ = absent;
  std::size_t flits_ = absent;
  std::size_t kind_ = absent;
  Cycle previous_cycle_ = 0;
  std::optional<std::string> ahead_;       // A line that was read, and is the next row's.
  std::optional<std::uint32_t> row_line_;  // Where the row starts, once the header is behind.
};

}  // namespace

TraceReader open_packet_list(const std::string& path, NodeId nodes, std::uint16_t default_flits,
                             std::optional<Recording>& recording) {
  return [file = std::make_shared<PacketList>(path, nodes, default_flits, recording)](
             TraceRecord& record) { return file->read(record); };
}

std::string to_packet_list(std::vector<ListedPacket> packets, const Recording& recording) {
  std::ranges::stable_sort(packets, {}, [](const ListedPacket& packet) {
    return std::pair(packet.cycle, packet.source);
  });
  std::string text = fmt::format("{}1", signature);
  if (const auto& phases = recording.phases) {
    text += fmt::format(" warmup {} cycles {} drain {}", phases->warmup_cycles,
                        phases->measured_cycles, phases->drain_cycles);
  }
  text += "\ncycle,source,destination,flits,kind\n";
  for (const ListedPacket& packet : packets) {
    text += fmt::format("{},{},{},{},{}\n", packet.cycle, packet.source, packet.destination,
                        packet.flits, kind_names.at(static_cast<unsigned>(packet.kind)));
  }
  return text;
}

}  // namespace flitloom::detail
