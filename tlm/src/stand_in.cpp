#include "stand_in.hpp"

#include <algorithm>

namespace flitloom::detail {

StandIn::StandIn(tlm::tlm_generic_payload& original, unsigned length) : original_(original) {
  if (const unsigned char* data = original.get_data_ptr()) {
    data_.assign(data, data + length);
    payload.set_data_ptr(data_.data());
  }
  if (const unsigned char* enables = original.get_byte_enable_ptr()) {
    enables_.assign(enables, enables + original.get_byte_enable_length());
    payload.set_byte_enable_ptr(enables_.data());
  }
  payload.set_command(original.get_command());
  payload.set_address(original.get_address());
  payload.set_data_length(length);
  payload.set_byte_enable_length(original.get_byte_enable_length());
  payload.set_streaming_width(original.get_streaming_width());
  payload.set_response_status(original.get_response_status());
  payload.set_dmi_allowed(original.is_dmi_allowed());
  payload.set_gp_option(original.get_gp_option());
  original.resize_extensions();
  for (unsigned index = 0; index < tlm::max_num_extensions(); ++index) {
    borrowed_.push_back(original.set_extension(index, nullptr));
    payload.set_extension(index, borrowed_.back());
  }
}

void StandIn::give_back() {
  if (!payload.is_write()) {
    std::ranges::copy(data_, original_.get_data_ptr());
  }
  original_.set_response_status(payload.get_response_status());
  original_.set_dmi_allowed(payload.is_dmi_allowed());
  original_.set_gp_option(payload.get_gp_option());
  for (unsigned index = 0; index < borrowed_.size(); ++index) {
    original_.set_extension(index, payload.set_extension(index, nullptr));
  }
}

void StandIn::break_away() {
  for (unsigned index = 0; index < borrowed_.size(); ++index) {
    if (tlm::tlm_extension_base* own = payload.get_extension(index);
        own != nullptr && own == borrowed_[index]) {
      original_.set_extension(index, own);
      payload.set_extension(index, payload.has_mm() ? own->clone() : nullptr);
    }
  }
}

}  // namespace flitloom::detail
