/* A file that includes this is built twice, for any processor and for AVX2. Both builds live in one
 * library, so each names its functions with VARIANT_NAME. */
#ifndef DCS_VARIANT_H
#define DCS_VARIANT_H

#ifndef VARIANT
#define VARIANT portable
#endif
#define JOIN(name, variant) name##_##variant
#define VARIANT_NAME(name, variant) JOIN(name, variant)

#endif
