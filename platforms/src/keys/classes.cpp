// The keys of the classes of traffic.
#include <algorithm>
#include <flitloom/hw/detail/shares.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/testbench/detail/subnetworks.hpp>
#include <iterator>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema class_keys(Schema network, const Schema& chips, const Schema& run) {
  Schema keys = {
      integer_key(
          "class.*.priority", 0, 0, 65535,
          "Each [class.NAME] table adds a class of traffic, of which there may be 16. Under "
          "router.priority=class, the packets of the class with the highest priority win."),
      integers_key("class.*.vcs", {}, 0, VcDesign::max_vcs - 1,
                   "The first and the last of the class's virtual channels. The classes without "
                   "this key get the channels that no class names.")
          .without_default(),
      integer_key("class.*.subnetwork", 0, 0, Subnetworks::max_count - 1,
                  "The subnetwork that all packets of the class take. The classes without this key "
                  "take those that no class names, if there are any.")
          .without_default(),
      integer_key("class.*.weight", 1, 1, Shares::max_weight,
                  "Classes of one priority share whatever they overload in the ratio of their "
                  "weights. If any class has one, that of the others is 1.")
          .without_default(),
      number_key(
          "class.*.max_bytes_per_cycle", 1, 0, 1'000'000,
          "A regulator at each node holds the class's mean rate to so many bytes in a cycle.")
          .without_default(),
      integer_key("class.*.burst_bytes", 1024, 0, 1'000'000'000,
                  "The bytes that the class's regulator lets pass at once after a pause."),
      flag_key("class.*.in_order", false,
               "If true, the class's packets of one kind between two nodes arrive in the order in "
               "which they left.")
          .without_default()};
  std::ranges::copy_if(chips, std::back_inserter(network), [](const Key& key) {
    return key.name == "traffic.initiators" || key.name == "traffic.targets" ||
           key.name == "traffic.request_bytes";
  });
  const auto add = [&](const Key& key) {
    Key& own = keys.emplace_back(key.without_default().in_group(""));
    own.name = "class.*" + key.name.substr(key.name.find('.'));
    own.help = "It takes the place of " + key.name + " for this class.";
  };
  for (const Key& key : network) {
    if (key.name.starts_with("traffic.") && key.name != "traffic.batch_packets" &&
        key.name != "traffic.message_subnetworks") {
      add(key);
    }
  }
  for (const Key& key : run) {
    if (key.name.ends_with("_change") || key.name == "run.latency_limit") {
      add(key);
    }
  }
  return keys;
}

}  // namespace flitloom::detail
