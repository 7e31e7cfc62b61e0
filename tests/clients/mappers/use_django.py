"""Prints, as JSON, what each use of Django gives on the server at the port in the first argument."""
import json
import sys

import django
from django.conf import settings
from django.db import models, transaction
from django.db.models import Count, Exists, Func, OuterRef, Subquery

DATABASE = {"ENGINE": "django.db.backends.mysql", "HOST": "127.0.0.1", "PORT": sys.argv[1], "USER": "root", "NAME": "test"}
settings.configure(DATABASES={"default": DATABASE}, INSTALLED_APPS=["__main__"])
django.setup()


class Owner(models.Model):
    name = models.CharField(max_length=40)

    class Meta:
        db_table = "owner"


class Pet(models.Model):
    owner = models.ForeignKey(Owner, null=True, on_delete=models.CASCADE)
    name = models.CharField(max_length=40)
    age = models.IntegerField(null=True)

    class Meta:
        db_table = "pet"


class HumanYears(Func):
    function = "human_years"
    output_field = models.IntegerField()


@models.CharField.register_lookup
class Slug(models.Transform):
    function = lookup_name = "slug"


def ids(rows):
    return list(rows.order_by("id").values_list("id", flat=True))


pets = Pet.objects.annotate(years=HumanYears("age"))
own_pets = pets.filter(owner=OuterRef("pk"))
has_old_pet = Exists(own_pets.filter(years__gt=30))
oldest = Subquery(own_pets.order_by("-years").values("years")[:1])
results = {
    "exists": ids(Owner.objects.filter(has_old_pet)),
    "exclude": ids(Owner.objects.exclude(pet__name__slug="old-tom")),
    "excludeIn": ids(Owner.objects.exclude(pk__in=pets.filter(years__gt=30, owner__isnull=False).values("owner"))),
    "subquery": list(Owner.objects.annotate(oldest=oldest).order_by("id").values_list("id", "oldest")),
    "groups": list(pets.values("years").annotate(n=Count("id")).order_by("years")),
    "count": pets.filter(years__gt=30).count(),
}
with transaction.atomic():
    results["locked"] = ids(pets.select_for_update().filter(years__gt=30))
    results["update"] = Pet.objects.filter(owner__name__slug="ann-lee").update(name=Slug("name"))
results["joinedDelete"] = Pet.objects.filter(owner__name__slug="bo").delete()
results["delete"] = Owner.objects.filter(~has_old_pet).delete()
results["left"] = [ids(Owner.objects), list(Pet.objects.order_by("id").values())]
print(json.dumps(results))
