using System.Net;
using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;
using static CupsBrowsed.UnitTests.Discovery.DnsSd.Wire;

namespace CupsBrowsed.UnitTests.Discovery.DnsSd;

public class HostAnswersTests
{
    [TestCase("1", "Laser", "UUID=1", true)]
    [TestCase("1", "Laser", "UUID=2", false)]
    [TestCase("1", "Kitchen", "UUID=1", true)]
    [TestCase("1", "Library", "UUID=2", false)]
    [TestCase(null, "Laser", "ty=Acme 1", true)]
    [TestCase(null, "Laser", "ty=Other 9", false)]
    [TestCase(null, "Laser\n", "ty=Acme 1", true)]
    [TestCase(null, "Library", "ty=Acme 1", false)]
    public void A_host_of_the_right_name_is_told_from_another_by_what_it_announces(
        string? uuid,
        string announcedName,
        string txt,
        bool isDevice
    )
    {
        var device = new DeviceIdentity
        {
            Uuid = uuid,
            Host = "laser.local",
            Model = "Acme 1",
        };
        var service = HostCheck.ServiceOf("Laser", Protocol.Lpd);
        var answers = new HostAnswers(device, Name("laser.local"), service, [IPAddress.Parse("10.0.0.9")]);
        var announced = Instance(announcedName, "_printer._tcp");

        answers.Take(2, DnsReader.ReadResponse(Response(Address("10.0.0.9"), Srv(announced), Txt(announced, txt))));

        Assert.That(answers.Confirmed.IsEmpty, Is.EqualTo(!isDevice));
    }
}
