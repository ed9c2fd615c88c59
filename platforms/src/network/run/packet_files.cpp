#include "network/run/packet_files.hpp"

#include <tuple>

#include "network/run/spool.hpp"

namespace flitloom::detail {
namespace {

struct GeneratedRow {
  ListedPacket packet;

  [[nodiscard]] auto key() const { return std::pair(packet.cycle, packet.source); }
  void append_to(std::string& text) const { append_row(text, packet); }
};

struct DeliveredRow {
  Delivery delivery;
  std::optional<std::uint32_t> id;

  /// The packets of endpoints can share their numbers, so all columns count.
  [[nodiscard]] auto key() const {
    const Packet& packet = delivery.packet;
    return std::tuple(delivery.cycle, packet.source, packet.sequence, packet.destination,
                      packet.kind(), packet.generated, packet.queued_cycles, packet.flits,
                      packet.hops);
  }
  void append_to(std::string& text) const { append_row(text, delivery, id); }
};

template <class Row>
void write_rows(const SortedSpool<Row>& spool, const std::function<void(std::string_view)>& write) {
  constexpr std::size_t piece_bytes = 1U << 16U;
  std::string text;
  spool.for_each([&](const Row& row) {
    if (row.append_to(text); text.size() >= piece_bytes) {
      write(text);
      text.clear();
    }
  });
  write(text);
}

std::uint64_t packet_key(NodeId source, std::uint32_t sequence) {
  return std::uint64_t{source} << 32U | sequence;
}

}  // namespace

struct PacketFiles::Spools {
  Spools(const std::string& record_path, const std::string& deliveries_path)
      : generated(record_path), delivered(deliveries_path) {}

  SortedSpool<GeneratedRow> generated;
  SortedSpool<DeliveredRow> delivered;
};

PacketFiles::PacketFiles(const std::string& record_path, const std::string& deliveries_path,
                         bool keeps)
    : record_path_(record_path),
      deliveries_path_(deliveries_path),
      keeps_(keeps),
      spools_(std::make_shared<Spools>(record_path, deliveries_path)) {}

void PacketFiles::add(const PacketLog& log) {
  if (keeps_) {
    std::vector<GeneratedRow> rows(log.packets.size());
    std::ranges::transform(log.packets, rows.begin(),
                           [](const ListedPacket& packet) { return GeneratedRow{packet}; });
    spools_->generated.add(std::move(rows));
  }
}

void PacketFiles::add(const DeliveryLog& log) {
  if (!keeps_ || deliveries_path_.empty()) {
    return;
  }
  for (const DeliveryLog::Name& name : log.names) {
    ids_[packet_key(name.source, name.sequence)] = name.id;
  }
  std::vector<DeliveredRow> rows;
  rows.reserve(log.deliveries.size());
  for (const Delivery& delivery : log.deliveries) {
    const auto named = ids_.extract(packet_key(delivery.packet.source, delivery.packet.sequence));
    rows.push_back({delivery, named ? std::optional(named.mapped()) : std::nullopt});
  }
  spools_->delivered.add(std::move(rows));
}

void PacketFiles::hand_over(Outcome& outcome, const Recording& recording) const {
  if (!record_path_.empty()) {
    outcome.files.push_back(
        {record_path_, packet_list_head(recording),
         [spools = spools_](const auto& write) { write_rows(spools->generated, write); }});
  }
  if (!deliveries_path_.empty()) {
    outcome.files.push_back(
        {deliveries_path_, delivery_list_head(),
         [spools = spools_](const auto& write) { write_rows(spools->delivered, write); }});
  }
}

}  // namespace flitloom::detail
