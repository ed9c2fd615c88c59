// A payload that travels in place of an initiator's own.
#pragma once

#include <tlm>
#include <vector>

namespace flitloom::detail {

/// It borrows the data and the extensions.
class StandIn {
 public:
  /// For the first `length` bytes.
  StandIn(tlm::tlm_generic_payload& original, unsigned length);

  /// For one that may outlive the original.
  void copy_data();

  /// Hands the answer and the extensions to the original.
  void give_back();
  /// For an original that is about to die: it gets its extensions back, and this keeps clones.
  void break_away();

  tlm::tlm_generic_payload payload;

 private:
  tlm::tlm_generic_payload& original_;
  std::vector<unsigned char> data_;
  std::vector<unsigned char> enables_;
  std::vector<tlm::tlm_extension_base*> borrowed_;
};

}  // namespace flitloom::detail
