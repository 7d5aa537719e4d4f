using CupsBrowsed.Ipp;
using CupsBrowsed.Lab;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Printing;

public class RealPrinterTests
{
    [Test]
    public void Each_real_printer_gives_a_valid_PPD_or_a_reason()
    {
        var readings = Replies().ToDictionary(entry => entry.Name, entry => PrinterCapabilities.FromIpp(entry.Printer));
        foreach (var (name, reading) in readings.Where(entry => entry.Value.Capabilities is not null))
        {
            var text = new TestQueue(reading.Capabilities!).Ppd.Text;
            TestContext.Out.WriteLine(name);
            PpdChecks.PassesCupstestppd(text);
            PpdChecks.HoldsOnlyOurLines(text);
        }

        Assert.That(
            readings.Where(entry => entry.Value.Problem is not null).Select(entry => entry.Key),
            Is.EqualTo(["error-0x0503", "kyocera-m2540dn-partial"])
        );
    }

    [Test]
    public void All_real_printers_together_make_a_valid_cluster() =>
        PpdChecks.PassesCupstestppd(
            new TestQueue([
                .. Replies()
                    .Select(entry => PrinterCapabilities.FromIpp(entry.Printer).Capabilities)
                    .OfType<PrinterCapabilities>(),
            ])
                .Ppd
                .Text
        );

    [Test]
    public void Whatever_is_chosen_a_real_printer_is_sent_only_values_that_it_lists()
    {
        foreach (var (name, printer) in Replies())
        {
            if (PrinterCapabilities.FromIpp(printer).Capabilities is not { IsCupsQueue: false } capabilities)
            {
                continue;
            }

            var queue = new TestQueue(capabilities);
            var (route, defaults) = (queue.Route(), queue.GeneratedDefaults);
            var choices = queue.Ppd.Options.SelectMany(option =>
                option.Choices.Select(choice => $"{option.Keyword}={choice}")
            );
            foreach (
                var options in choices.Append(
                    "media=A0 sides=two-sided-long-edge finishings=93 output-bin=mailbox-9 print-color-mode=color print-quality=3"
                )
            )
            {
                var plan = PrintPlan.For(
                    JobTicket.Read(options, 2, defaults, route),
                    route.Members[0],
                    Protocol.Ipp,
                    SourceDocument.Prepared
                )[0];
                Assert.That(
                    plan.JobAttributes.SelectMany(attribute => Unlisted(attribute, printer)),
                    Is.Empty,
                    $"{name} with {options}"
                );
                Assert.That(
                    plan.Ignored.IsEmpty || options.Contains(' ', StringComparison.Ordinal),
                    $"{name} ignored its own {options}"
                );
            }
        }
    }

    private static IEnumerable<string> Unlisted(IppAttribute sent, IppAttributes printer) =>
        sent.Name switch
        {
            "media-col" or "finishings-col" => ((IppCollection)sent.Values[0]).Members.SelectMany(member =>
                Unlisted(member, printer)
            ),
            "media-size" when !printer.Contains("media-size-supported") => [],
            "media-size" => printer
                .GetCollections("media-size-supported")
                .Select(Sides)
                .Contains(Sides(((IppCollection)sent.Values[0]).Members))
                ? []
                : [TestQueue.Show([sent])],
            "copies" => printer.GetRange("copies-supported")?.Upper >= 2 ? [] : ["copies"],
            _ => sent
                .Values.Where(value =>
                    !printer
                        .GetValues(sent.Name + "-supported")
                        .Any(listed =>
                            listed == value || (listed is IppString text && text.Value == (value as IppString)?.Value)
                        )
                )
                .Select(_ => TestQueue.Show([sent])),
        };

    private static (int?, int?) Sides(IppAttributes size) =>
        (size.GetInteger("x-dimension"), size.GetInteger("y-dimension"));

    private static List<(string Name, IppAttributes Printer)> Replies() =>
        Repository.CorpusFiles("printers") is [_, ..] files
            ?
            [
                .. files.Select(file =>
                    (
                        Path.GetFileNameWithoutExtension(file),
                        IppReader.Read(File.ReadAllBytes(file)).Attributes(IppGroupTag.Printer)
                    )
                ),
            ]
            : throw new IgnoreException("The corpus of real devices' data is not beside the repository.");
}
