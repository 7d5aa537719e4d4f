using System.Net;

namespace CupsBrowsed.LabTests.DnsSd;

public class SwitchingTests : BrowserTest
{
    [Test]
    public void The_bus_and_Avahi_come_and_go_without_a_queue_being_written()
    {
        var client = Lab.StartClient(avahi: false);
        client.WriteFile(
            "/usr/share/dbus-1/system-services/org.freedesktop.Avahi.service",
            "[D-BUS Service]\nName=org.freedesktop.Avahi\nExec=/usr/bin/touch /tmp/activated\nUser=root\n"
        );
        var printer = Lab.AddPrinter("Steady", announce: Schemes.Both);
        var leaver = Lab.AddPrinter("Leaver");
        var daemon = client.StartDaemon("", "-d");
        client.Cups.WaitForQueue("Leaver");
        PrintTo(printer, client);
        var (writes, requests) = (client.Cups.QueueWrites, printer.Requests.Count);
        var witnesses = 0;

        client.StartDbus();
        daemon.WaitForLog("Connected to the system bus");
        ExpectBrowser(Browser.BuiltIn);
        client.StartAvahi();
        ExpectBrowser(Browser.Avahi);
        client.Avahi.Kill();
        ExpectBrowser(Browser.BuiltIn);
        client.Avahi.Start();
        ExpectBrowser(Browser.Avahi);
        Assert.That(client.Dbus.LogLines("Activating"), Is.Empty);
        client.Dbus.Kill();
        client.Avahi.WaitForExit();
        ExpectBrowser(Browser.BuiltIn);

        // Only the old browser knew this one, so its queue goes when the time for the handover is over.
        leaver.Announcements[0].Vanish();
        client.StartAvahi();
        ExpectBrowser(Browser.Avahi);
        client.Cups.WaitForNoQueue("Leaver");

        Assert.That(
            (client.Cups.QueueWrites - writes, printer.Requests.Count - requests),
            Is.EqualTo((1, 0)),
            "the one write removes the queue that left"
        );
        PrintTo(printer, client);

        // A service that is refused shows that the browser works, and writes no queue.
        void ExpectBrowser(Browser browser)
        {
            Eventually.True(
                () => UsesBuiltInBrowser(daemon) == (browser == Browser.BuiltIn),
                what: $"the browser {browser}"
            );
            var name = $"Witness {++witnesses}";
            Lab.Devices.Mdns.Announce(
                printer.Service() with
                {
                    Name = name,
                    HostName = "witness.local",
                    Addresses = [IPAddress.Loopback],
                }
            );
            daemon.WaitForLog("Skipped", name);
        }
    }

    [Test]
    public void With_Avahi_forced_nothing_is_browsed_until_it_runs()
    {
        var client = Lab.StartClient(avahi: false);
        Lab.AddPrinter("Waiting");
        var daemon = StartDaemon(client, Browser.Avahi);

        daemon.WaitForLog("Avahi", "not running", "DnsSdBrowser");
        Assert.That(MulticastSockets(daemon), Is.Zero);

        client.StartAvahi();
        client.Cups.WaitForQueue("Waiting");
    }

    [Test]
    public void When_the_bus_keeps_us_from_Avahi_the_built_in_browser_takes_over()
    {
        var client = Lab.StartClient(avahi: false);
        client.WriteFile(
            "/etc/dbus-1/system.d/strict.conf",
            """
            <busconfig><policy context="mandatory">
              <deny send_destination="org.freedesktop.Avahi" send_type="method_call"/>
            </policy></busconfig>
            """
        );
        client.StartAvahi();
        Lab.AddPrinter("Found");
        var daemon = client.StartDaemon();

        client.Cups.WaitForQueue("Found");

        daemon.WaitForLog("Avahi", "not used for browsing");
    }
}
