// The packet traces of the netrace project (Hestness): little-endian and packed.
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <flitloom/formats/detail/traces.hpp>
#include <utility>

namespace flitloom::detail {
namespace {

constexpr std::size_t header_bytes = 72;
constexpr std::size_t region_bytes = 24;
constexpr std::size_t record_bytes = 21;
constexpr Cycle last_cycle = Cycle{1} << 56U;

template <class T>
T field(std::string_view bytes, std::size_t at) {
  T value{};
  std::memcpy(&value, bytes.data() + at, sizeof value);
  return value;
}

/// 0 for a type that does not exist.
unsigned bytes_of(unsigned type) {
  const auto among = [type](std::initializer_list<unsigned> types) {
    return std::ranges::count(types, type) > 0;
  };
  return among({2, 3, 4, 6, 16, 30}) ? 72 : among({1, 5, 13, 14, 15, 25, 27, 28, 29}) ? 8 : 0;
}

class Netrace {
 public:
  Netrace(const std::string& path, NodeId nodes, unsigned flit_bytes,
          std::optional<std::uint32_t> region)
      : stream_(path), nodes_(nodes), flit_bytes_(flit_bytes) {
    const std::string header(take(header_bytes));
    if (field<float>(header, 4) != 1) {
      refuse("only version 1.0 of netrace is known");
    }
    end_ = field<std::uint64_t>(header, 48);
    for (std::uint32_t notes = field<std::uint32_t>(header, 56); notes > 0; --notes) {
      take(1);
    }
    const auto regions = field<std::uint32_t>(header, 60);
    if (region >= regions) {
      refuse(fmt::format("traffic.region must be below {}, its number of regions", regions));
    }
    std::uint64_t skipped = 0;
    for (std::uint32_t index = 0; index < regions; ++index) {
      const std::string_view entry = take(region_bytes);
      if (region > index) {
        first_cycle_ += field<std::uint64_t>(entry, 8);
        skipped += field<std::uint64_t>(entry, 16);
      } else if (region == index) {
        end_ = skipped + field<std::uint64_t>(entry, 16);
      }
    }
    whole_ = !region;
    for (TraceRecord record; count_ < skipped && read(record);) {
    }
  }

  bool read(TraceRecord& record) {
    if (count_ == end_) {
      if (whole_ && (!stream_.peek(1).empty() || stream_.damaged())) {
        refuse("this should be the last, but corrupt or further data follows");
      }
      return false;
    }
    ++count_;
    const std::string_view bytes = take(record_bytes);
    const auto cycle = field<Cycle>(bytes, 0);
    const unsigned type = field<std::uint8_t>(bytes, 16);
    record.id = field<std::uint32_t>(bytes, 8);
    record.packet = {cycle - std::min(cycle, first_cycle_), field<std::uint8_t>(bytes, 17),
                     field<std::uint8_t>(bytes, 18),
                     static_cast<std::uint16_t>(divide_up(bytes_of(type), flit_bytes_))};
    record.dependants.resize(field<std::uint8_t>(bytes, 20));
    if (record.packet.flits == 0) {
      refuse(fmt::format("there is no packet type {}", type));
    }
    if (const NodeId node = std::max(record.packet.source, record.packet.destination);
        node >= nodes_) {
      refuse(fmt::format("it names node {}, but the network's last is {}", node, nodes_ - 1));
    }
    if (cycle < std::exchange(previous_cycle_, cycle) || cycle > last_cycle) {
      refuse(fmt::format("its cycle, {}, is out of order or past 2^56", cycle));
    }
    for (std::uint32_t& id : record.dependants) {
      id = field<std::uint32_t>(take(sizeof id), 0);
    }
    return true;
  }

 private:
  [[noreturn]] void refuse(const std::string& why) const {
    throw InputError(stream_.origin(),
                     (count_ == 0 ? "header" : fmt::format("record {}", count_)) + ": " + why);
  }

  std::string_view take(std::size_t count) {
    const std::string_view bytes = stream_.take(count);
    if (bytes.size() < count) {
      refuse("the file is cut off or corrupt here");
    }
    return bytes;
  }

  InputStream stream_;
  NodeId nodes_;
  unsigned flit_bytes_;
  bool whole_ = true;
  std::uint64_t count_ = 0;
  std::uint64_t end_ = 0;
  Cycle first_cycle_ = 0;
  Cycle previous_cycle_ = 0;
};

}  // namespace

bool is_netrace(InputStream& stream) {
  if (stream.peek(1).empty() && stream.damaged()) {
    throw InputError(stream.origin(), "the file is cut off or corrupt near its start");
  }
  return stream.peek(4) == "UTJH";
}

TraceReader open_netrace(const std::string& path, NodeId nodes, unsigned flit_bytes,
                         std::optional<std::uint32_t> region) {
  return [file = std::make_shared<Netrace>(path, nodes, flit_bytes, region)](TraceRecord& record) {
    return file->read(record);
  };
}

}  // namespace flitloom::detail
