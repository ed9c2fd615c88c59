// The files of traffic.record and traffic.deliveries, which take the logs piece by piece.
#pragma once

#include <flitloom/formats/detail/traces.hpp>
#include <flitloom/platforms/detail/outcome.hpp>
#include <memory>
#include <string>
#include <unordered_map>

namespace flitloom::detail {

class PacketFiles {
 public:
  /// An empty path asks for no file. Of several ranks, only one `keeps` the rows.
  PacketFiles(const std::string& record_path, const std::string& deliveries_path, bool keeps);

  void add(const PacketLog& log);
  void add(const DeliveryLog& log);

  void hand_over(Outcome& outcome, const Recording& recording) const;

 private:
  struct Spools;

  std::string record_path_;
  std::string deliveries_path_;
  bool keeps_;
  std::shared_ptr<Spools> spools_;
  std::unordered_map<std::uint64_t, std::uint32_t> ids_;  // Of the packets under way.
};

}  // namespace flitloom::detail
