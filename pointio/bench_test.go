package pointio_test

import (
	"bytes"
	"io"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/pointio"
)

// eachMillion runs a benchmark on a million 3D points of full precision.
func eachMillion(b *testing.B, run func(*pointio.Cloud, pointio.Format, []byte) error) {
	cloud, err := pointio.New(3, synth.Cloud(synth.Rand(1), 1e6, 3).Data)
	if err != nil {
		b.Fatal(err)
	}
	for _, format := range []pointio.Format{pointio.CSV, pointio.PLY, pointio.VTK, pointio.VTP, pointio.LAS, pointio.NPY} {
		b.Run(string(format), func(b *testing.B) {
			var file bytes.Buffer
			if _, err := cloud.Write(&file, format, pointio.WriteOptions{}); err != nil {
				b.Fatal(err)
			}
			b.SetBytes(int64(file.Len()))
			b.ReportAllocs()
			b.ResetTimer()
			for range b.N {
				if err := run(cloud, format, file.Bytes()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkRead(b *testing.B) {
	eachMillion(b, func(_ *pointio.Cloud, format pointio.Format, file []byte) error {
		_, err := pointio.Read(bytes.NewReader(file), format, pointio.ReadOptions{Size: int64(len(file))})
		return err
	})
}

func BenchmarkWrite(b *testing.B) {
	eachMillion(b, func(cloud *pointio.Cloud, format pointio.Format, _ []byte) error {
		_, err := cloud.Write(io.Discard, format, pointio.WriteOptions{})
		return err
	})
}
