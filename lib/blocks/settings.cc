// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/settings.h"

#include "codec/errors.h"
#include "codec/graph.h"

namespace gr::prcldpc::detail {
namespace {

code punctured(const code& base, const puncturing& puncture)
{
    if (const int* count = std::get_if<int>(&puncture))
        return base.punctured(*count);
    return base.punctured_at(std::get<std::vector<int>>(puncture));
}

puncturing puncturing_of(const code& code)
{
    return code.punctured_positions().empty() ? puncturing(0)
                                              : code.punctured_positions();
}

} // namespace

settings::settings(const code& code) : settings(code.unpunctured(), puncturing_of(code))
{
}

settings::settings(const code& base, puncturing puncture)
    : d_base(base), d_puncture(std::move(puncture)), d_sent(punctured(base, d_puncture))
{
}

settings settings::after(const request& change) const
{
    auto ruler = change.ruler ? checked_ruler(*change.ruler) : d_base.ruler();
    const shortening shorten = change.shorten.value_or(d_base.shorten());
    int n = change.n.value_or(d_base.n());
    if (change.rate) {
        n = length_for_rate(checked_dimension(ruler, shorten), *change.rate);
        if (change.n && *change.n != n)
            refuse("n = ", *change.n, " and rate = ", *change.rate,
                   " disagree; give only one of them");
    }
    const bool new_length = change.n || change.rate;
    const code base(std::move(ruler), n, shorten,
                    change.repeat_after.value_or(d_base.repeat_after()));
    auto puncture = change.puncture.value_or(new_length ? puncturing(0) : d_puncture);
    if (base == d_base && puncture == d_puncture)
        return *this;

    settings result(base, std::move(puncture));
    check_graph_size(result.d_sent.geometry());
    if (!fills_all_erasures(result.d_sent.geometry()))
        refuse("the decoder could not work out the bits that this leaves unsent, even "
               "without noise; puncture fewer or other positions, or lower n instead");
    return result;
}

} // namespace gr::prcldpc::detail
