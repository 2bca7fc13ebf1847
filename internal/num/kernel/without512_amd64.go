//go:build !purego && noavx512

package kernel

// With this false nothing calls the AVX-512 kernels, and the linker drops them.
const withAVX512 = false
