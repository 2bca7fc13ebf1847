//go:build !purego && !noavx512

package kernel

const withAVX512 = true
