using CsCheck;
using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Backend;

internal static class Samples
{
    public const string Seed = "0000000000631";

    /// <summary>Text made of all that means something to cupsd, to a terminal or to a line-based protocol.</summary>
    public static Gen<string> Hostile { get; } =
        Gen.OneOf(
                Gen.OneOfConst(
                    "\n",
                    "\r",
                    "\0",
                    " ",
                    "\t",
                    "'",
                    "\"",
                    "\\",
                    ",",
                    "{",
                    "}",
                    "=",
                    "#",
                    "#00FF00",
                    "\u0085",
                    "\u2028",
                    "\e[2J",
                    "\ud800",
                    "é",
                    "-error",
                    "media-low",
                    "paused",
                    "STATE: paused",
                    "PPD: x=y",
                    " auth-info-required=negotiate",
                    new string('x', 700),
                    new string('€', 400)
                ),
                Gen.String[0, 5]
            )
            .Array[0, 8]
            .Select(parts => string.Concat(parts));

    public static Member Member(string id, params string[] txt) =>
        new()
        {
            Id = id,
            Name = id,
            IsCupsQueue = false,
            Announced = true,
            Endpoints = [new Endpoint(Protocol.Ipp, "printer.local", 631, "ipp/print", ["127.0.0.1"])],
            Capabilities = txt.Length == 0 ? null : PrinterCapabilities.FromTxt(TxtRecord.Parse(txt)).Capabilities,
        };

    public static Route Route(params Member[] members) =>
        new()
        {
            Version = RouteFile.Version,
            Queue = "pool",
            LoadBalancing = LoadBalancing.QueueOnClient,
            Members = [.. members],
            GeneratedDefaults = ImmutableSortedDictionary<string, string>.Empty,
        };

    public static Invocation Job(string user = "ann", string title = "Report") =>
        Invocation.Parse(["1042", user, title, "1", ""], name => name == "DEVICE_URI" ? "implicitclass://pool/" : null);
}
