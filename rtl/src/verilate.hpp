// Verilates a router that has Flitloom's own pins.
#pragma once

#include <flitloom/rtl/core.hpp>

namespace flitloom::detail {

/// The path of a shared library that exports RtlInterface. Throws ModelError.
std::filesystem::path verilate(const RouterDesign& design, const RtlOptions& options,
                               const std::function<void()>& announce);

}  // namespace flitloom::detail
