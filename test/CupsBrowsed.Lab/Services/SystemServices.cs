namespace CupsBrowsed.Lab;

/// <summary>Starts Debian's own services on a host. Each can be stopped, killed and started again.</summary>
public static class SystemServices
{
    public static LabProcess StartDbus(this LabHost host) =>
        host.Service("dbus", () =>
                new LabProcess(
                    host,
                    "dbus-daemon",
                    ["dbus-daemon", "--system", "--nofork", "--nopidfile", "--nosyslog", "--print-address"]
                )
                {
                    IsReady = bus => bus.LogLines("unix:path=").Length > 0,
                }
            )
            .Start();

    /// <summary>Starts D-Bus too, if it is not running.</summary>
    public static LabProcess StartAvahi(this LabHost host)
    {
        host.StartDbus();
        return host.Service("avahi", () =>
            {
                host.WriteFile(
                    "/etc/avahi/avahi-daemon.conf",
                    "[server]\nuse-ipv6=yes\n[wide-area]\nenable-wide-area=no\n[publish]\n"
                        + "publish-hinfo=no\npublish-workstation=no\n"
                );
                return new LabProcess(
                    host,
                    "avahi-daemon",
                    [
                        "sh",
                        "-c",
                        "rm -f /run/avahi-daemon/pid; exec avahi-daemon --no-chroot --no-drop-root --no-rlimits",
                    ]
                )
                {
                    IsReady = avahi => avahi.LogLines("Network interface enumeration completed").Length > 0,
                };
            })
            .Start();
    }

    /// <summary>The options count the first time only; see <see cref="Cupsd.Configure"/>.</summary>
    public static Cupsd StartCups(this LabHost host, CupsdOptions? options = null)
    {
        var cups = host.Service("cupsd", () => new Cupsd(host, options ?? new CupsdOptions()));
        cups.Start();
        return cups;
    }

    /// <summary>Opens port 515 as an LPD gateway to the host's cupsd.</summary>
    public static LabProcess StartCupsLpd(this LabHost host) =>
        new LabProcess(
            host,
            "cups-lpd",
            [
                "systemd-socket-activate",
                "--inetd",
                "--accept",
                "--listen=515",
                "/usr/lib/cups/daemon/cups-lpd",
                "-n",
                "-o",
                "job-sheets=none,none",
            ]
        )
        {
            IsReady = _ => host.IsListening(515),
        }.Start();

    /// <summary>Lets the C library resolve <c>.local</c> names, which CUPS's own backends and the original need.</summary>
    public static void EnableNssMdns(this LabHost host) =>
        host.WriteFile(
            "/etc/nsswitch.conf",
            host.ReadFile("/etc/nsswitch.conf")
                .Replace("hosts: files\n", "hosts: files mdns4_minimal\n", StringComparison.Ordinal)
        );

    /// <summary>
    /// Publishes a service through the host's Avahi until the result is disposed of, always under the machine's own name.
    /// With <paramref name="loopbackOnly"/> it is seen on that interface alone, like ipp-usb's.
    /// </summary>
    public static IDisposable PublishThroughAvahi(this LabHost host, DnsSdService service, bool loopbackOnly = false) =>
        host.Lab.Own(new AvahiPublication(host, service, loopbackOnly));
}
