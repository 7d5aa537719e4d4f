using CsCheck;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.NameLookup;
using static CupsBrowsed.UnitTests.Discovery.DnsSd.Wire;

namespace CupsBrowsed.UnitTests.Discovery.DnsSd;

public class DnsReaderTests
{
    private static readonly byte[] Good = Address("10.0.0.9");

    [TestCase("C00C", TestName = "A_name_that_points_at_itself_spoils_no_other_record")]
    [TestCase("0161C00C", TestName = "A_name_that_repeats_for_ever_spoils_no_other_record")]
    [TestCase("FFFF", TestName = "A_name_that_points_past_the_packet_spoils_no_other_record")]
    public void A_bad_name_spoils_no_other_record(string name) =>
        AssertOnlyGoodIsRead(Record(Convert.FromHexString(name), DnsType.A, 120, [10, 0, 0, 1]));

    [Test]
    public void A_name_of_thousands_of_labels_is_passed_over_without_being_built()
    {
        var packet = Response(
            Record(
                [.. Enumerable.Repeat<byte[]>([1, 97], 4400).SelectMany(label => label), 0],
                DnsType.A,
                120,
                [10, 0, 0, 1]
            )
        );
        DnsReader.ReadResponse(packet);
        var before = GC.GetAllocatedBytesForCurrentThread();

        var records = DnsReader.ReadResponse(packet);

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(1000));
        Assert.That(records, Is.Empty);
    }

    [TestCase(1, "0A0000")]
    [TestCase(28, "0A000001")]
    [TestCase(33, "0000")]
    [TestCase(12, "")]
    [TestCase(12, "0161")]
    [TestCase(47, "C00C00")]
    [TestCase(13, "02C3BC0141")]
    public void Malformed_or_unused_data_spoils_no_other_record(int type, string data) =>
        AssertOnlyGoodIsRead(Record(Bytes(Name("a.local")), (DnsType)type, 120, Convert.FromHexString(data)));

    [Test]
    public void A_name_may_point_into_a_record_of_an_unknown_type()
    {
        var records = DnsReader.ReadResponse(
            Response(
                Record([1, 97, 0], (DnsType)0xFF00, 120, [1, 98, 0]),
                Record([1, 99, 0xC0, 25], DnsType.A, 120, [10, 0, 0, 1])
            )
        );

        Assert.That(records.Single().Name.ToString(), Is.EqualTo("c.b"));
    }

    [Test]
    public void A_packet_that_is_cut_short_gives_the_records_before_the_cut() =>
        Assert.That(DnsReader.ReadResponse(Response(Good, Good).AsSpan()[..^1]), Has.Count.EqualTo(1));

    [TestCase(0x00, 0, TestName = "The_known_answers_of_a_query_are_not_believed")]
    [TestCase(0xAC, 0, TestName = "A_response_to_another_operation_is_ignored")]
    [TestCase(0x84, 3, TestName = "A_response_with_an_error_is_ignored")]
    public void Only_responses_are_read(byte flags, byte code) =>
        Assert.That(DnsReader.ReadResponse([0, 0, flags, code, .. Response(Good)[4..]]), Is.Empty);

    [Test]
    public void Names_are_equal_exactly_when_their_escaped_forms_are()
    {
        var random = new PCG(1, 7);
        var names = Gen.OneOfConst<byte>(65, 97, 46, 92, 0, 0xDC, 0xFC)
            .Array[1, 2]
            .Array[1, 2]
            .Select(labels => labels.Aggregate(DnsName.Root, (name, label) => name.Prepend(label)!));
        for (var round = 0; round < 20_000; round++)
        {
            var (one, other) = (names.Generate(random, null, out _), names.Generate(random, null, out _));
            Assert.That(
                one.Equals(other),
                Is.EqualTo(one.ToEscaped() == other.ToEscaped()),
                $"{one.ToEscaped()} and {other.ToEscaped()}"
            );
        }
    }

    [Test]
    public void Damaged_packets_never_stop_the_querier_and_all_that_they_leave_expires()
    {
        var random = new PCG(1, 8);
        var whole = Response([
            .. Printer(Instance("Laser")),
            Address("fe80::9"),
            Record([0xC0, 12], DnsType.Ptr, 60, [1, 120, 0xC0, 12]),
        ]);
        var damage = Gen.Select(
            Gen.Int[0, whole.Length - 1],
            Gen.OneOf(Gen.Byte, Gen.OneOfConst<byte>(0, 0xC0, 63, 255))
        ).Array[1, 4];
        var link = new SimulatedLink();
        for (var round = 0; round < 5000; round++)
        {
            var packet = whole.ToArray();
            foreach (var (at, value) in damage.Generate(random, null, out _))
            {
                packet[at] = value;
            }

            link.HearFrom("10.0.0.9:5353", SimulatedLink.Wired, packet);
            link.Wait(0.01);
        }

        Assert.That(link.Sightings, Is.Not.Empty);
        link.Wait(4600);
        Assert.That((link.Sightings.Count, link.Table.Count, link.Querier.CachedBytes), Is.EqualTo((0, 0, 0)));
    }

    private static void AssertOnlyGoodIsRead(byte[] bad) =>
        Assert.That(
            DnsReader.ReadResponse(Response(bad, Good)).Select(record => record.Name.ToString()),
            Is.EqualTo(["laser.local"])
        );
}
