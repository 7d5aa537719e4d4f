namespace CupsBrowsed.LabTests.MainJob;

/// <summary>Our programs and the lab's printers share one codec, so CUPS's ipptool judges both.</summary>
public class IpptoolTests : LabTest
{
    /// <summary>ipptool checks the syntax of every value in a reply; these add the types that IANA registers.</summary>
    private const string RegisteredTypes = """
        {
            OPERATION Validate-Job
            GROUP operation-attributes-tag
            ATTR charset attributes-charset utf-8
            ATTR naturalLanguage attributes-natural-language en
            ATTR uri printer-uri $uri
            STATUS successful-ok
            EXPECT printer-uri OF-TYPE uri COUNT 1
            EXPECT ?requesting-user-name OF-TYPE name COUNT 1
            EXPECT ?requested-attributes OF-TYPE keyword
            EXPECT ?job-id OF-TYPE integer COUNT 1 WITH-VALUE >0
            EXPECT ?job-name OF-TYPE name COUNT 1 WITH-VALUE "Größe"
            EXPECT ?document-format OF-TYPE mimeMediaType COUNT 1
            EXPECT ?last-document OF-TYPE boolean COUNT 1
            EXPECT ?copies OF-TYPE integer IN-GROUP job-attributes-tag COUNT 1 WITH-VALUE 2
            EXPECT ?sides OF-TYPE keyword IN-GROUP job-attributes-tag WITH-VALUE two-sided-long-edge
            EXPECT ?print-color-mode OF-TYPE keyword IN-GROUP job-attributes-tag COUNT 1
            EXPECT ?print-quality OF-TYPE enum IN-GROUP job-attributes-tag WITH-VALUE 5
            EXPECT ?printer-resolution OF-TYPE resolution IN-GROUP job-attributes-tag COUNT 1
            EXPECT ?media-col OF-TYPE collection IN-GROUP job-attributes-tag COUNT 1
            EXPECT ?media-col/media-size/x-dimension OF-TYPE integer WITH-VALUE 14800
        }
        """;

    [Test]
    public void What_the_daemon_and_the_backend_send_is_valid_IPP()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Jet");
        client.StartDaemon();
        client.Cups.WaitForQueue("Jet");
        string[] options = ["job-name=Größe", "copies=2", "sides=two-sided-long-edge", "media=A5", "print-quality=5"];
        client.Cups.WaitForJob(client.Cups.Print("Jet", TestDocument.Pdf(2), options));
        client.WriteFile("/tmp/types.test", RegisteredTypes);

        // ipptool reads only replies, so each request is handed to it as one.
        var mirror = Lab.AddPrinter("Mirror", announce: Schemes.None);
        foreach (var sent in printer.Requests.Select(request => request.Message))
        {
            mirror.Intercept = request => Reply(request, sent);
            var result = client.Try("ipptool", "-tv", mirror.Uri, "/tmp/types.test");
            Assert.That(result.ExitCode, Is.Zero, $"{sent.Operation}: {result.Output}");
        }

        Assert.That(
            printer.Jobs.Single().Attributes.Select(attribute => attribute.Name),
            Is.SupersetOf(["copies", "sides", "print-quality", "media-col"])
        );
    }

    [Test]
    public void The_labs_printers_pass_the_conformance_suite_for_IPP_1_1()
    {
        var client = Lab.AddHost("client");
        client.WriteFile("/tmp/page.pdf", TestDocument.Pdf());
        var printer = Lab.AddPrinter("Laser", PrinterModel.Laser, Schemes.None);

        var result = client.Try(
            "ipptool",
            "-tI",
            "-f",
            "/tmp/page.pdf",
            "-d",
            "NOPRINT=1",
            printer.Uri,
            "ipp-1.1.test"
        );

        Assert.That(result.ExitCode, Is.Zero, result.Output);
    }

    private static IppMessage Reply(ReceivedRequest request, IppMessage content)
    {
        var reply = request.Reply(IppStatus.Ok);
        reply.Groups.Clear();
        reply.Groups.AddRange(content.Groups);
        return reply;
    }
}
