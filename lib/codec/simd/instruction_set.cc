// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/simd/instruction_set.h"

#include "codec/errors.h"

#include <hwy/highway.h>

namespace gr::prcldpc::detail {
namespace {

std::string name_of(int64_t target)
{
    if (target == HWY_AVX3)
        return "AVX-512";
    return target == HWY_EMU128 ? "portable" : hwy::TargetName(target);
}

const std::vector<int64_t>& all_targets()
{
    static const auto targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

} // namespace

std::vector<std::string> instruction_sets()
{
    std::vector<std::string> names;
    for (const int64_t target : all_targets())
        names.push_back(name_of(target));
    return names;
}

std::string instruction_set()
{
    return name_of(hwy::SupportedAndGeneratedTargets().front());
}

void use_instruction_set(const std::string& name)
{
    std::string names;
    for (const int64_t target : all_targets()) {
        if (name_of(target) == name) {
            hwy::DisableTargets(target - 1); // better targets have lower bits
            return;
        }
        names += (names.empty() ? "" : ", ") + name_of(target);
    }
    refuse("the instruction set ", quote(name), " is not one that runs here: ", names);
}

} // namespace gr::prcldpc::detail
