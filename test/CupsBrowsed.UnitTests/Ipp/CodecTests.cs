using System.Text;
using CsCheck;
using CupsBrowsed.Ipp;
using CupsBrowsed.Lab;

namespace CupsBrowsed.UnitTests.Ipp;

public class CodecTests
{
    private static readonly byte[] Header = [2, 0, 0, 0, 0, 0, 0, 1];

    private static readonly IppValue[] EveryKind =
    [
        new IppInteger(IppTag.Integer, -7),
        new IppInteger(IppTag.Enum, 3),
        new IppBoolean(true),
        new IppString(IppTag.Keyword, "one-sided"),
        new IppString(IppTag.TextWithLanguage, "Büro", "de"),
        new IppRange(1, 99),
        new IppResolution(600, 1200),
        new IppOutOfBand(IppTag.NoValue),
        new IppDateTime(new DateTimeOffset(2024, 2, 29, 23, 59, 58, 700, TimeSpan.FromMinutes(-210))),
    ];

    [Test]
    public void Every_kind_of_value_survives_in_one_attribute_and_inside_nested_collections()
    {
        var inner = new IppAttributes { IppAttribute.Of("mixed", EveryKind) };
        var outer = new IppAttributes
        {
            IppAttribute.Collection("inner", inner, inner),
            IppAttribute.Integer("after", 1),
        };
        var sent = IppMessage
            .Request(IppOperation.PrintJob, "ipp://p/")
            .With(IppGroupTag.Job, IppAttribute.Of("mixed", EveryKind), IppAttribute.Collection("col", outer));

        var job = IppReader.Read([.. IppWriter.Write(sent), .. "%PDF"u8], out var length).Attributes(IppGroupTag.Job);

        Assert.That(length, Is.EqualTo(IppWriter.Write(sent).Length));
        Assert.That(job.GetValues("mixed"), Is.EqualTo(EveryKind));
        Assert.That(
            job.GetCollection("col")!.GetCollections("inner").Select(members => members.GetValues("mixed")),
            Is.EqualTo([EveryKind, EveryKind])
        );
        Assert.That(job.GetCollection("col")!.GetInteger("after"), Is.EqualTo(1));
    }

    [Test]
    public void A_collection_is_encoded_as_rfc_8010_lays_it_out() =>
        Assert.That(
            IppWriter.Write(
                new IppMessage().With(
                    IppGroupTag.Job,
                    IppAttribute.Collection("c", new IppAttributes { IppAttribute.Integer("m", 5) })
                )
            ),
            Is.EqualTo(
                (byte[])
                    [
                        .. Header,
                        2,
                        0x34,
                        0,
                        1,
                        (byte)'c',
                        0,
                        0,
                        0x4A,
                        0,
                        0,
                        0,
                        1,
                        (byte)'m',
                        0x21,
                        0,
                        0,
                        0,
                        4,
                        0,
                        0,
                        0,
                        5,
                        0x37,
                        0,
                        0,
                        0,
                        0,
                        3,
                    ]
            )
        );

    [Test]
    public void The_slips_of_real_printers_spoil_nothing_else()
    {
        var printer = IppReader
            .Read([
                .. Header,
                4,
                .. Entry(IppTag.Text, "latin", [(byte)'B', 0xFC, (byte)'r', (byte)'o', 0]),
                .. Entry(IppTag.NameWithLanguage, "plain", "Laser"u8),
                .. Entry(IppTag.Integer, "short", [1]),
                .. Entry(IppTag.DateTime, "clock", new byte[11]),
                .. Entry(IppTag.EndCollection, "", []),
                .. Entry(IppTag.BeginCollection, "col", []),
                .. Entry(IppTag.Integer, "named", [0, 0, 0, 9]),
                .. Entry(IppTag.EndCollection, "", []),
                4,
                .. Entry(IppTag.Boolean, "last", [1]),
            ])
            .Attributes(IppGroupTag.Printer);

        Assert.That(
            (
                printer.GetString("latin"),
                printer.GetString("plain"),
                printer.GetInteger("short"),
                printer.GetCollection("col")?.GetInteger("named"),
                printer.GetBoolean("last")
            ),
            Is.EqualTo(("Büro", "Laser", (int?)null, 9, true))
        );
    }

    [Test]
    public void A_message_past_a_limit_is_refused()
    {
        byte[] deep =
        [
            .. Header,
            4,
            .. Enumerable.Repeat(Entry(IppTag.BeginCollection, "c", []), 100_000).SelectMany(entry => entry),
        ];
        byte[] wide =
        [
            .. Header,
            4,
            .. Enumerable.Repeat(Entry(IppTag.NoValue, "", []), 200_001).SelectMany(entry => entry),
        ];
        byte[] large =
        [
            .. Header,
            4,
            .. Enumerable.Repeat(Entry(IppTag.Text, "t", new byte[30_000]), 150).SelectMany(entry => entry),
        ];
        foreach (var (message, cause) in new[] { (deep, "16 deep"), (wide, "200000 values"), (large, "4194304 bytes") })
        {
            Assert.That(
                () => IppReader.Read(message),
                Throws
                    .InstanceOf<IppException>()
                    .With.Property("Failure")
                    .EqualTo(IppFailure.TooLarge)
                    .And.Message.Contains(cause)
            );
        }
    }

    [Test]
    public void Damage_anywhere_gives_a_message_or_an_ipp_exception()
    {
        var valid = IppWriter.Write(
            new IppMessage().With(
                IppGroupTag.Printer,
                IppAttribute.Collection("c", new IppAttributes { IppAttribute.Of("m", EveryKind) })
            )
        );
        Gen.Select(Gen.Int[0, valid.Length - 1], Gen.Byte, Gen.Int[0, valid.Length])
            .Sample(
                (position, value, length) =>
                {
                    byte[] damaged = [.. valid];
                    damaged[position] = value;
                    try
                    {
                        Assert.That(
                            IppReader.Read(damaged.AsSpan(0, length)).Groups,
                            Has.Count.LessThanOrEqualTo(length)
                        );
                    }
                    catch (IppException error)
                    {
                        Assert.That(error.Failure, Is.EqualTo(IppFailure.Malformed));
                    }
                },
                seed: "0000000000001",
                iter: 3000,
                threads: 1
            );
    }

    [Test]
    public void Every_real_reply_decodes_to_its_last_byte_and_survives_encoding()
    {
        _ = Repository.Corpus ?? throw new IgnoreException("The corpus is not beside the repository.");
        foreach (var file in Repository.CorpusFiles("printers"))
        {
            var bytes = File.ReadAllBytes(file);
            var encoded = IppWriter.Write(IppReader.Read(bytes, out var length));
            Assert.That(length, Is.EqualTo(bytes.Length), file);
            Assert.That(IppWriter.Write(IppReader.Read(encoded)), Is.EqualTo(encoded), file);
        }
    }

    private static byte[] Entry(IppTag tag, string name, ReadOnlySpan<byte> value) =>
        [
            (byte)tag,
            0,
            (byte)name.Length,
            .. Encoding.ASCII.GetBytes(name),
            (byte)(value.Length >> 8),
            (byte)value.Length,
            .. value,
        ];
}
