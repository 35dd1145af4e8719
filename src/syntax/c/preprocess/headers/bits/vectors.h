/* The types of the x86's vector intrinsics. A function that uses those is skipped. */
#define __m64 __typeof__(int __attribute__((__vector_size__(8))))
#define __m128 __typeof__(float __attribute__((__vector_size__(16))))
#define __m128d __typeof__(double __attribute__((__vector_size__(16))))
#define __m128i __typeof__(long long __attribute__((__vector_size__(16))))
#define __m256 __typeof__(float __attribute__((__vector_size__(32))))
#define __m256d __typeof__(double __attribute__((__vector_size__(32))))
#define __m256i __typeof__(long long __attribute__((__vector_size__(32))))
#define __m512 __typeof__(float __attribute__((__vector_size__(64))))
#define __m512d __typeof__(double __attribute__((__vector_size__(64))))
#define __m512i __typeof__(long long __attribute__((__vector_size__(64))))
#define __mmask8 __UINT8_TYPE__
#define __mmask16 __UINT16_TYPE__
#define __mmask32 __UINT32_TYPE__
#define __mmask64 __UINT64_TYPE__
#define _mm_pause() ((void)0)
#define _mm_prefetch(address, hint) ((void)(address))
