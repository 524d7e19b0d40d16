#include "ta_clusters/voice/e_model.h"

#include <math.h>

static const double basic_rating = 93.2, delay_knee_ms = 177.3, robustness_unconcealed = 4.3;

double e_model_rating(const voice_codec *codec, bool concealed, double loss, double delay_ms)
{
    double percent = 100 * loss, robustness = concealed ? codec->robustness : robustness_unconcealed;
    double equipment = codec->impairment + (95 - codec->impairment) * percent / (percent + robustness);
    double delay = 0.024 * delay_ms + 0.11 * fmax(delay_ms - delay_knee_ms, 0);
    return basic_rating - delay - equipment;
}

double e_model_mos(double rating)
{
    double r = fmin(fmax(rating, 0), 100);
    return fmax(1 + 0.035 * r + 7e-6 * r * (r - 60) * (100 - r), 1);
}
