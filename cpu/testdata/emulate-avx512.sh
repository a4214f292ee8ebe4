#!/usr/bin/env bash
# Runs the CPU backend's AVX-512 tests on a machine without AVX-512, by booting Linux in the Bochs
# emulator with the test programs as its only work. It shows that the kernels are right, not how fast they are.
# Needs Debian's bochs, bochs-term, bochsbios, vgabios, isolinux, syslinux-common, genisoimage and cpio.
set -euo pipefail
work=$PWD/build/avx512
mkdir -p "$work"/{root/proc,iso/isolinux,packages}
for package in cpu cpu/internal/simd; do
  CGO_ENABLED=0 go test -c -o "$work/root/${package##*/}.test" "./$package"
done
cd "$work"

if ! compgen -G 'packages/boot/vmlinuz-*' >/dev/null; then
  kernel=$(apt-cache depends linux-image-cloud-amd64 | awk '/Depends: linux-image/ { print $2; exit }')
  (cd packages && apt-get download -qq "$kernel" busybox-static && for deb in *.deb; do dpkg-deb -x "$deb" .; done)
fi
cp packages/boot/vmlinuz-* iso/kernel
cp packages/bin/busybox root/
cat >root/init <<'END'
#!/busybox sh
/simd.test -test.v -test.run '/avx512' && /cpu.test -test.v -test.run Conformance/avx512 && echo ALL PASSED
/busybox sleep 1
/busybox poweroff -f
END
chmod +x root/init
(cd root && find . | cpio --quiet -o -H newc) >iso/initrd
cp /usr/lib/ISOLINUX/isolinux.bin /usr/lib/syslinux/modules/bios/ldlinux.c32 iso/isolinux/
# Bochs misreports the size of the compacted XSAVE area, and Linux would then turn AVX off.
cat >iso/isolinux/isolinux.cfg <<'END'
default linux
label linux
  kernel /kernel
  append initrd=/initrd console=ttyS0,115200 quiet mitigations=off cryptomgr.notests noxsaves clearcpuid=xsaves,xsavec,pku
END
genisoimage -quiet -o boot.iso -b isolinux/isolinux.bin -c isolinux/boot.cat -no-emul-boot -boot-load-size 4 -boot-info-table iso

cat >bochsrc <<'END'
cpu: model=corei7_skylake_x, ips=200000000
megs: 512
ata0-master: type=cdrom, path=boot.iso, status=inserted
boot: cdrom
com1: enabled=1, mode=file, dev=console.txt
display_library: term
# Nothing reads the screen, and Bochs blocks once its terminal is full, so it is seldom redrawn.
vga: update_freq=1, realtime=0
speaker: enabled=0
sound: driver=dummy
log: bochs.log
panic: action=fatal
END
rm -f console.txt
echo continue >commands # Debian's build starts in its debugger
TERM=xterm timeout -s KILL 1800 bochs -q -f bochsrc -rc commands </dev/null >bochs.out 2>&1 || true # it exits 1 on power-off
cat console.txt
grep -q 'PASS: TestConformance/avx512 ' console.txt && grep -q 'ALL PASSED' console.txt
