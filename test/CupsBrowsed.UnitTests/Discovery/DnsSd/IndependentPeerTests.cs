using System.Net;
using Makaretu.Dns;
using Makaretu.Dns.Resolving;

namespace CupsBrowsed.UnitTests.Discovery.DnsSd;

/// <summary>Our querier opposite Makaretu's parser and responder, which share no code with it.</summary>
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public class IndependentPeerTests
{
    private static readonly IPAddress[] Addresses = [IPAddress.Parse("10.0.0.9"), IPAddress.Parse("fd00::9")];

    private readonly SimulatedLink link = new();
    private readonly NameServer responder = new() { Catalog = [], AnswerAllQuestions = true };
    private readonly List<Message> queries = [];
    private TimeSpan now;

    [Test]
    public async Task A_printer_that_only_answers_what_it_is_asked_is_resolved_question_by_question()
    {
        Publish("Büro 2.OG", "rp=ipp/print", "ty=Acme Jet");

        await ConverseAsync(seconds: 5);

        var printer = link.Only;
        Assert.That(
            (printer.ServiceName, printer.Port, printer.Txt["ty"]),
            Is.EqualTo(("Büro 2.OG", 8631, "Acme Jet"))
        );
        Assert.That(printer.Addresses, Is.EquivalentTo(Addresses));
        Assert.That(
            queries.SelectMany(query => query.Questions).Select(question => question.Type),
            Is.SupersetOf([DnsType.PTR, DnsType.SRV, DnsType.TXT, DnsType.A])
        );
    }

    [Test]
    public async Task Known_answers_that_fill_several_packets_are_all_understood()
    {
        var names = Enumerable.Range(1, 80).Select(number => $"A printer with a long name, number {number}").ToList();
        names.ForEach(name => Publish(name, "rp=ipp/print"));
        await ConverseAsync(seconds: 2.5);
        queries.Clear();

        await ConverseAsync(seconds: 2);

        var known = queries.SelectMany(query => query.Answers).Cast<PTRRecord>();
        Assert.That(link.Sightings.Select(sighting => sighting.ServiceName), Is.EquivalentTo(names));
        Assert.That(known.Select(pointer => pointer.DomainName.Labels[0]), Is.EquivalentTo(names));
        Assert.That(queries, Has.Count.GreaterThan(1));
        Assert.That(queries.Select(query => query.TC), Is.EqualTo(queries.Select(query => query != queries[^1])));
    }

    private void Publish(string name, params string[] txt)
    {
        var profile = new ServiceProfile(new DomainName([name]), "_ipp._tcp", 8631, Addresses);
        profile.Resources.OfType<TXTRecord>().Single().Strings.AddRange(txt);
        profile.Resources.Add(
            new PTRRecord { Name = profile.QualifiedServiceName, DomainName = profile.FullyQualifiedName }
        );
        profile.Resources.ForEach(record => responder.Catalog.Add(record, authoritative: true));
    }

    private async Task ConverseAsync(double seconds)
    {
        var sender = new IPEndPoint(Addresses[0], 5353);
        for (var end = now + TimeSpan.FromSeconds(seconds); now < end; now += TimeSpan.FromMilliseconds(50))
        {
            foreach (var sent in link.Querier.Step(now))
            {
                var query = (Message)new Message().Read(sent.Packet);
                queries.Add(query);
                var response = await responder.ResolveAsync(query);

                // RFC 6762, section 6. Without additional records, each step has to be asked for.
                response.Status = MessageStatus.NoError;
                response.Questions.Clear();
                response.AdditionalRecords.Clear();
                link.Querier.Receive(sent.Path, sender, response.ToByteArray(), now);
            }
        }
    }
}
