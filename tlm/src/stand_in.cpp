#include "stand_in.hpp"

namespace flitloom::detail {

StandIn::StandIn(tlm::tlm_generic_payload& original, unsigned length) : original_(original) {
  payload.set_data_ptr(original.get_data_ptr());
  payload.set_byte_enable_ptr(original.get_byte_enable_ptr());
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

void StandIn::copy_data() {
  if (const unsigned char* data = payload.get_data_ptr()) {
    data_.assign(data, data + payload.get_data_length());
    payload.set_data_ptr(data_.data());
  }
  if (const unsigned char* enables = payload.get_byte_enable_ptr()) {
    enables_.assign(enables, enables + payload.get_byte_enable_length());
    payload.set_byte_enable_ptr(enables_.data());
  }
}

void StandIn::give_back() {
  for (std::size_t at = 0; payload.is_read() && payload.is_response_ok() && at < data_.size();
       ++at) {
    if (enables_.empty() || enables_[at % enables_.size()] == TLM_BYTE_ENABLED) {
      original_.get_data_ptr()[at] = data_[at];
    }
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
