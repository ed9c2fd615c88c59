// The waveform of all signals inside verilated RTL, in the format that its library was built for.
#pragma once

#include <flitloom/rtl/detail/described_calls.hpp>
#include <utility>

#include "verilator/tools.hpp"

namespace flitloom::detail {

class InnerWaves {
 public:
  /// The library must be able to record them, and its copy `handle` must outlive this.
  InnerWaves(const DescribedCalls& calls, void* handle)
      : calls_(calls), waves_(calls.open_waves(handle, file_.c_str())) {}
  InnerWaves(const InnerWaves&) = delete;
  InnerWaves& operator=(const InnerWaves&) = delete;
  ~InnerWaves() { calls_.close_waves(waves_); }

  /// At a later time than before.
  void dump(std::uint64_t picoseconds) const { calls_.dump_waves(waves_, picoseconds); }

  /// The bytes of the file. Nothing can be dumped afterwards.
  std::string finish() {
    calls_.close_waves(std::exchange(waves_, nullptr));
    return text_of(file_);
  }

 private:
  const DescribedCalls& calls_;
  TemporaryFolder scratch_{std::filesystem::temp_directory_path()};
  std::filesystem::path file_ = scratch_.folder / "waves";
  void* waves_;
};

}  // namespace flitloom::detail
