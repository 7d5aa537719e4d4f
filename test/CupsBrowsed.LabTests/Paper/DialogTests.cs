using System.Text;
using static CupsBrowsed.Ipp.IppAttribute;

namespace CupsBrowsed.LabTests.Paper;

/// <summary>What a print dialog offers beyond the standard options, and under which labels.</summary>
public class DialogTests : LabTest
{
    /// <summary>Each choice's code names it, so the PostScript that the server makes shows what its driver was given.</summary>
    private const string VendorOptions = """

        *OpenUI *InputSlot/Source: PickOne
        *OrderDependency: 10 AnySetup *InputSlot
        *DefaultInputSlot: Lower
        *InputSlot Upper/Upper Tray: "(tray upper) pop"
        *InputSlot UpperRear/Rear Feeder: "(tray rear) pop"
        *InputSlot Lower/Lower Tray: "(tray lower) pop"
        *CloseUI: *InputSlot
        *OpenUI *Resolution: PickOne
        *OrderDependency: 10 AnySetup *Resolution
        *DefaultResolution: 600dpi
        *Resolution 600dpi: "(dots 600) pop"
        *Resolution 1200dpi: "(dots 1200) pop"
        *CloseUI: *Resolution
        *OpenUI *TonerSave/Toner Saving: PickOne
        *OrderDependency: 10 AnySetup *TonerSave
        *DefaultTonerSave: Off
        *TonerSave Off: "(toner off) pop"
        *TonerSave Most/As much as can be: "(toner most) pop"
        *CloseUI: *TonerSave
        *OpenUI *UserCode/User Code: PickOne
        *OrderDependency: 10 AnySetup *UserCode
        *DefaultUserCode: None
        *UserCode None: ""
        *CloseUI: *UserCode
        *CustomUserCode True: "(user code) pop pop"
        *ParamCustomUserCode Code: 1 passcode 4 8
        *UIConstraints: *TonerSave Most *Resolution 1200dpi
        *UIConstraints: *Resolution 1200dpi *TonerSave Most

        """;

    [Test]
    public void A_servers_own_options_are_offered_and_reach_its_driver()
    {
        var device = Lab.Own(new SocketPrinter(Lab.Devices));
        var server = Lab.StartServer();
        server.Cups.AddQueue("template", device.Uri, "drv:///sample.drv/generic.ppd", shared: false);
        var generic = server
            .Cups.Ppd("template")
            .Split('\n')
            .Where(line => !line.Contains("InputSlot") && !line.Contains("Resolution"));
        server.WriteFile("/tmp/vendor.ppd", string.Join('\n', generic) + VendorOptions);
        server.Cups.Lpadmin("-p", "q", "-v", device.Uri, "-P", "/tmp/vendor.ppd", "-o", "printer-is-shared=false");
        server.Cups.Lpadmin("-p", "q", "-E", "-o", "printer-is-shared=true");
        var client = Lab.StartClient();
        var daemon = client.StartDaemon();
        client.Cups.WaitForQueue("q_server");
        client.Run("cupstestppd", "/etc/cups/ppd/q_server.ppd");
        Assert.That(
            client.Run("lpoptions", "-p", "q_server", "-l"),
            Does.Contain("TonerSave/Toner Saving: *Off Most").And.Contain("UserCode/User Code: *None Custom.PASSCODE")
        );
        Assert.That(
            client.Cups.Ppd("q_server"),
            Does.Contain("*UIConstraints: *TonerSave Most *Resolution 1200dpi").And.Not.Contain(") pop")
        );

        var jobs = 0;
        var dialog = Dialogs.Gtk(
            client.Cups.Ppd("q_server"),
            new Dictionary<string, string> { ["UserCode"] = "Custom.4711" }
        );
        Assert.That(Print([.. dialog]), Does.Contain("(tray lower)").And.Contain("(toner off)").And.Contain("(4711)"));
        Assert.That(
            Print("InputSlot=UpperRear", "Resolution=1200dpi"),
            Does.Contain("(tray rear)").And.Contain("(dots 1200)")
        );
        Assert.That(Print("InputSlot=Upper"), Does.Contain("(tray upper)"));

        client.Cups.Lpadmin("-p", "q_server", "-o", "TonerSave=Most", "-o", "UserCode=Custom.1234");
        daemon.Stop();
        client.Cups.WaitForNoQueue("q_server");
        client.StartDaemon();
        client.Cups.WaitForQueue("q_server");
        Assert.That(
            Print("InputSlot=Top"),
            Does.Contain("(tray upper)").And.Contain("(toner most)").And.Contain("(1234)")
        );
        Assert.That(client.Cups.ErrorLog, Does.Not.Contain("does not offer"));

        string Print(params string[] options)
        {
            client.Cups.WaitForJob(client.Cups.Print("q_server", TestDocument.Pdf(1), options));
            return Encoding.Latin1.GetString(device.WaitForJob(++jobs));
        }
    }

    [Test]
    public void Labels_come_from_CUPSs_catalogues_and_from_the_printer_at_its_own_address()
    {
        var stranger = Lab.AddPrinter("Stranger", announce: Schemes.None);
        var model = PrinterModel.Laser.With(
            Uri("printer-strings-uri", $"http://{stranger.Address}:631/en.strings?v=1")
        );
        var printer = Lab.AddPrinter("Laser", model, Schemes.None);
        printer.Files["/en.strings?v=1"] = "\"media-source.tray-2\" = \"Briefpapier (grün)\";\n"u8.ToArray();
        printer.Announce();
        var client = Lab.StartClient();
        client.StartDaemon();
        client.Cups.WaitForQueue("Laser");

        client.Run("cupstestppd", "/etc/cups/ppd/Laser.ppd");
        Assert.That(
            client.Cups.Ppd("Laser"),
            Does.Contain("*InputSlot Tray2/Briefpapier (gr<FC>n):")
                .And.Contain("*de.InputSlot Tray1/Fach 1:")
                .And.Contain("*fr.Translation Duplex/")
                .And.Not.Contain("*de.InputSlot Tray2")
        );
        Assert.That(stranger.Connections, Is.Zero);
    }
}
